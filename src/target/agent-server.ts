// The private socket that the agent in each Node process of the program connects to.
import { randomBytes } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { createInterface } from 'node:readline';
import type { AgentEvents } from '../agent/contract.js';
import { oneLineJson } from '../runtime/tracing/trace-record.js';
import { Cdp, type CdpMessage, unlessClosed } from './cdp.js';
import { watchWorkers, type WorkerSession } from './node-workers.js';
import type { ThreadLink } from './target.js';
import { ignore } from '../system/log.js';

/** A Unix socket's path must fit in about 100 bytes. */
const MAX_TEMP_PATH = 70;

export interface AgentProcess {
  pid?: number;
  exitCode?: number;
  cdp: Cdp;
  socket: net.Socket;
}

export class AgentServer extends EventEmitter<{ thread: [ThreadLink]; processEnded: [AgentProcess] }> {
  /** Only its owner can enter it. */
  readonly folder = mkdtempSync(
    path.join(
      Buffer.byteLength(os.tmpdir()) > MAX_TEMP_PATH && process.platform !== 'win32' ? '/tmp' : os.tmpdir(),
      'cidre-',
    ),
  );
  readonly socket =
    process.platform === 'win32'
      ? `\\\\.\\pipe\\cidre-${randomBytes(16).toString('hex')}`
      : path.join(this.folder, 's');
  readonly processes = new Set<AgentProcess>();
  private readonly server = net.createServer((socket) => this.accept(socket));
  private readonly removeFolder = (): void => {
    try {
      rmSync(this.folder, { recursive: true, force: true });
      process.off('exit', this.removeFolder);
    } catch (error) {
      // Windows keeps a folder while a file in it is open, so this is tried again at the end.
      ignore(error);
    }
  };

  async listen(): Promise<void> {
    process.on('exit', this.removeFolder);
    await once(this.server.listen(this.socket), 'listening');
  }

  /** Processes that are still connected live on. */
  async release(): Promise<void> {
    this.close();
    await Promise.all([...this.processes].map(({ cdp }) => cdp.send('Cidre.detach', {}).catch(unlessClosed)));
  }

  /** Each process ends itself when it loses its connection. */
  cutOff(): void {
    this.close();
    for (const { socket } of this.processes) socket.destroy();
  }

  private close(): void {
    this.server.close();
    this.removeFolder();
  }

  private accept(socket: net.Socket): void {
    const cdp = new Cdp((message) => socket.write(`${oneLineJson(message)}\n`));
    const agent: AgentProcess = { cdp, socket };
    this.processes.add(agent);
    const lines = createInterface({ input: socket });
    lines.on('line', (line) => {
      // A process that is killed may leave half a message.
      if (!socket.readableEnded) cdp.receive(JSON.parse(line) as CdpMessage);
    });
    // A write can fail after the reading has ended, as it does on Windows when the process is ended.
    for (const each of [lines, socket]) each.on('error', (error: Error) => ignore(error) ?? socket.destroy());
    socket.on('close', () => {
      this.processes.delete(agent);
      cdp.close();
      this.emit('processEnded', agent);
    });
    cdp.on('Cidre.exit', ({ code }) => {
      agent.exitCode = code;
    });
    this.announceThreads(agent);
  }

  /** A worker is known by two messages, in either order: the inspector's and the agent's. */
  private announceThreads(agent: AgentProcess): void {
    const { cdp } = agent;
    const sessions = new Map<number, WorkerSession>();
    const waiting = new Set<number>();
    const announce = (threadId: number, threadCdp: Cdp, name: string): void => {
      this.emit('thread', {
        cdp: threadCdp,
        name,
        pid: threadId === 0 ? agent.pid : undefined,
        start: () => cdp.send('Cidre.start', { threadId }),
        onRecords: (listener) =>
          cdp.on('Cidre.records', (records) => records.threadId === threadId && listener()),
        onLive: (listener) =>
          cdp.on('Cidre.live', (live) => live.threadId === threadId && listener(live.message)),
      });
    };
    const announceWorker = (threadId: number): void => {
      const session = sessions.get(threadId);
      if (!session || !waiting.delete(threadId)) return;
      sessions.delete(threadId);
      announce(
        threadId,
        session.cdp,
        `worker ${threadId}${session.url.startsWith('file:') ? ` ${path.basename(session.url)}` : ''}`,
      );
    };
    const onWorker = (worker: WorkerSession): void => {
      sessions.set(worker.threadId, worker);
      announceWorker(worker.threadId);
    };
    let watchesWorkers = false;
    cdp.on('Cidre.thread', (thread) => {
      agent.pid = thread.pid;
      if (thread.threadId === 0) return announce(0, cdp, processName(thread));
      waiting.add(thread.threadId);
      if (!watchesWorkers) void watchWorkers(cdp, onWorker, false);
      watchesWorkers = true;
      announceWorker(thread.threadId);
    });
  }
}

function processName({ argv: [script], pid }: AgentEvents['Cidre.thread']): string {
  return `${script ? path.basename(script) : 'node'} [${pid}]`;
}
