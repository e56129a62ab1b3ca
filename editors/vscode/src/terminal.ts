// A terminal in which each Node that starts gets a session of its own. `agent/terminal-entry.ts` is the other side.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import * as vscode from 'vscode';
import { registerCommands } from './command.js';

interface Question {
  /** The file that the Node waits for. */
  answer: string;
  cwd: string;
  script?: string;
  options?: string;
}

async function startSession(file: string): Promise<void> {
  const { answer, cwd, script, options } = JSON.parse(fs.readFileSync(file, 'utf8')) as Question;
  fs.rmSync(file);
  const configuration = {
    type: 'cidre',
    request: 'launch',
    name: `${script ? path.basename(script) : 'node'} (terminal)`,
    command: ['node'],
    waitingProcess: answer,
    cwd,
    env: { NODE_OPTIONS: options },
    internalConsoleOptions: 'neverOpen',
  };
  const folder = vscode.workspace.getWorkspaceFolder(vscode.Uri.file(cwd));
  const hasStarted = await vscode.debug.startDebugging(folder, configuration, {
    suppressSaveBeforeStart: true,
  });
  if (!hasStarted) fs.writeFileSync(answer, '{}');
}

export function registerTerminal(entry: string): vscode.Disposable[] {
  /** Only its owner can enter it. */
  let mailbox: string | undefined;
  let watcher: fs.FSWatcher | undefined;

  function openMailbox(): string {
    const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'cidre-terminal-'));
    watcher = fs.watch(folder, (_, name) => {
      const file = path.join(folder, name ?? '');
      if (!file.endsWith('.question') || !fs.existsSync(file)) return;
      startSession(file).catch((error: Error) => vscode.window.showErrorMessage(`cidre: ${error.message}`));
    });
    return folder;
  }

  const options = (): vscode.TerminalOptions => ({
    name: 'cidre Debug Terminal',
    iconPath: new vscode.ThemeIcon('debug'),
    message: 'Each Node that you start here is debugged by cidre.',
    // A terminal that VS Code restores would name a mailbox that has gone.
    isTransient: true,
    env: {
      CIDRE_TERMINAL: (mailbox ??= openMailbox()),
      NODE_OPTIONS: `--require ${JSON.stringify(entry)} ${process.env.NODE_OPTIONS ?? ''}`.trim(),
    },
  });

  return [
    vscode.window.registerTerminalProfileProvider('cidre.terminal', {
      provideTerminalProfile: () => new vscode.TerminalProfile(options()),
    }),
    ...registerCommands({ openTerminal: async () => vscode.window.createTerminal(options()).show() }),
    new vscode.Disposable(() => {
      watcher?.close();
      if (mailbox) fs.rmSync(mailbox, { recursive: true, force: true });
    }),
  ];
}
