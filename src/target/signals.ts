// Signals a program with all that it has started. Windows has neither process groups nor signals.
import { spawnSync } from 'node:child_process';
import { ignore } from '../system/log.js';
import type { AgentProcess } from './agent-server.js';

export interface Family {
  /** The process that cidre has started, unless an editor has. */
  root: number | undefined;
  ownsGroup: boolean;
  agents: AgentProcess[];
}

function send(pid: number, name: NodeJS.Signals): void {
  try {
    process.kill(pid, name);
  } catch (error) {
    // It has ended already.
    ignore(error);
  }
}

function signalOnWindows({ root, agents }: Family, name: NodeJS.Signals): void {
  const debugged = agents.filter(({ pid }) => pid);
  if (name !== 'SIGKILL' && debugged.length > 0) {
    // Each Node runs its own handlers, and the shells between them end when it does.
    const expression = `process.emit('${name}', '${name}') || process.kill(process.pid, 'SIGKILL')`;
    for (const { cdp } of debugged) cdp.send('Runtime.evaluate', { expression }).catch(ignore);
    return;
  }
  if (root) spawnSync('taskkill', ['/pid', String(root), '/t', '/f'], { stdio: 'ignore', windowsHide: true });
  for (const pid of [root, ...debugged.map((agent) => agent.pid)]) if (pid) send(pid, 'SIGKILL');
}

export function signalFamily(family: Family, name: NodeJS.Signals): void {
  if (process.platform === 'win32') return signalOnWindows(family, name);
  const { root, ownsGroup, agents } = family;
  if (root !== undefined) send(ownsGroup ? -root : root, name);
  if (root === undefined || name === 'SIGKILL') for (const { pid } of agents) if (pid) send(pid, name);
}
