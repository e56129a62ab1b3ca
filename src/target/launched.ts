// A program that cidre starts, with every Node process that it goes on to start.
import type { ChildProcess } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { existsSync, renameSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import type { Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import spawn from 'cross-spawn';
import { writeShim } from '../agent/children/shim.js';
import { keepingAgent, escapeWarning } from '../agent/children/starting.js';
import type { AgentSettings, ConsoleCall, TraceSettings } from '../agent/contract.js';
import { type Notice, notify } from '../loader/notices.js';
import { forShell, type LoaderSettings, SETTINGS_VARIABLE } from '../project/settings.js';
import { LineFile } from '../system/line-file.js';
import { log, LOG_FILE } from '../system/log.js';
import { streamId, writeAll } from '../system/streams.js';
import { AgentServer } from './agent-server.js';
import { commandLine, type Invocation, requireCommand, stackFlag } from './command-line.js';
import { MarkedOutput } from './marked-output.js';
import { signalFamily } from './signals.js';
import { Spool } from './spool.js';
import type { Target, TargetEvents } from './target.js';

/** Starts the command somewhere else, such as in an editor's terminal. */
export type ExternalStart = (command: string[], env: Record<string, string | null>) => Promise<void>;

export interface LaunchSpec extends Invocation {
  loader: LoaderSettings;
  /** Added to cidre's own environment; null removes a variable. */
  env?: Record<string, string | null>;
  /** `inherit` shares cidre's stdio. `capture` emits the output, and gives an empty stdin. */
  stdio: 'inherit' | 'capture' | ExternalStart;
  /** With `capture`: emit each console call apart, with its place and its objects. */
  marksConsole?: boolean;
  /** Trace without pausing. */
  trace?: Pick<TraceSettings, 'json' | 'output'>;
  /** Run the program as it is. */
  withoutAgent?: boolean;
  life?: Pick<NonNullable<AgentSettings['launcher']>, 'repl' | 'outlivesLauncher'>;
}

const MAX_DRAIN_TURNS = 50;
const NOTICE_POLL_MS = 25;

function environmentWith(added: LaunchSpec['env']): NodeJS.ProcessEnv {
  const entries = Object.entries({ ...process.env, ...added });
  return Object.fromEntries(entries.filter((entry): entry is [string, string] => entry[1] !== null));
}

export class LaunchedTarget extends EventEmitter<TargetEvents> implements Target {
  readonly isOwned = true;
  private readonly server = new AgentServer();
  private child: ChildProcess | undefined;
  private spool: Spool | undefined;
  private notices: LineFile<Notice> | undefined;
  private noticeTimer: NodeJS.Timeout | undefined;
  private chunksRead = 0;
  private hasEnded = false;
  private isShuttingDown = false;
  /** In a group of its own, the program does not get the Ctrl-C that is meant to pause it. */
  private readonly ownsGroup: boolean;

  constructor(private readonly spec: LaunchSpec) {
    super();
    this.ownsGroup = process.platform !== 'win32' && !spec.trace;
    this.server.on('thread', (link) => this.emit('thread', link));
  }

  private get keepsFile(): string {
    return path.join(this.server.folder, 'keeps.json');
  }

  /** It starts with a character that text rarely has, and has a part that the program's text cannot have by chance. */
  private get consoleMark(): string | undefined {
    const { marksConsole, stdio } = this.spec;
    return marksConsole && stdio === 'capture' ? `\x1e${path.basename(this.server.folder)}` : undefined;
  }

  /** Tells the loaders of the program's threads, for the files that are still to load. */
  announceKeeps(keeps: LoaderSettings['keeps']): void {
    if (this.hasEnded || !existsSync(this.server.folder)) return;
    writeFileSync(`${this.keepsFile}.tmp`, JSON.stringify(keeps));
    renameSync(`${this.keepsFile}.tmp`, this.keepsFile);
  }

  async start(): Promise<void> {
    const { stdio, withoutAgent } = this.spec;
    const addedFlag = withoutAgent ? undefined : stackFlag(this.spec);
    let command = commandLine(this.spec, addedFlag);
    try {
      await this.server.listen();
      let env = { ...this.spec.env };
      if (!withoutAgent) ({ command, env } = this.withAgent(command, addedFlag));
      if (typeof stdio === 'function') await this.startExternally(stdio, command, env);
      else await this.spawn(command, env);
    } catch (error) {
      this.server.cutOff();
      this.closeNotices();
      const { code, message } = error as NodeJS.ErrnoException;
      const causes: Record<string, string> = { ENOENT: 'command not found', EACCES: 'permission denied' };
      throw new Error(`${command[0]}: ${causes[code ?? ''] ?? message}`, { cause: error });
    }
  }

  private withAgent(
    [file = '', ...args]: string[],
    addedFlag?: string,
  ): { command: string[]; env: Record<string, string | null> } {
    const { folder } = this.server;
    const settings = this.agentSettings(addedFlag);
    const start = {
      file,
      args,
      env: environmentWith(this.spec.env),
      cwd: this.spec.loader.cwd,
    };
    const warning = escapeWarning(start);
    if (warning) notify(settings.loader, { warning: { message: warning } });
    if (process.platform !== 'win32') writeShim(folder);
    const changed = keepingAgent(start, folder);
    const env = {
      ...this.spec.env,
      ...changed.env,
      [SETTINGS_VARIABLE]:
        typeof this.spec.stdio === 'function' ? forShell(settings) : JSON.stringify(settings),
      ...(LOG_FILE && { CIDRE_LOG: LOG_FILE }),
    };
    log('launch', [file, ...changed.args]);
    return { command: [file, ...changed.args], env };
  }

  private readNotices(): void {
    for (const notice of this.notices?.read() ?? []) this.emit('notice', notice);
  }

  private closeNotices(): void {
    clearInterval(this.noticeTimer);
    this.readNotices();
    this.notices?.close();
    this.notices = undefined;
  }

  private agentSettings(addedFlag: string | undefined): AgentSettings {
    const { loader, trace, stdio } = this.spec;
    const { socket, folder } = this.server;
    if (trace && !trace.output)
      this.spool = new Spool(path.join(folder, 'spool'), (bytes) => writeAll(2, bytes));
    if (!trace) {
      this.notices = new LineFile(path.join(folder, 'notices'));
      this.noticeTimer = setInterval(() => this.readNotices(), NOTICE_POLL_MS).unref();
    }
    return {
      loader: { ...loader, keepsFile: trace ? undefined : this.keepsFile, noticesFile: this.notices?.path },
      trace: trace && { ...trace, stderrId: streamId(2), spool: this.spool?.path },
      launcher: {
        pid: process.pid,
        socket,
        folder,
        readsOutput: stdio === 'capture',
        consoleMark: this.consoleMark,
        ignoresCtrlC: (process.platform === 'win32' && stdio === 'inherit' && !trace) || undefined,
        needsExitCode: typeof stdio === 'function',
        addedFlag,
        ...this.spec.life,
      },
    };
  }

  private async spawn([executable, ...args]: string[], added: Record<string, string | null>): Promise<void> {
    const [{ cwd }, env] = [this.spec.loader, environmentWith(added)];
    requireCommand(executable!, env, cwd);
    const child = spawn(executable!, args, {
      cwd,
      env,
      stdio: this.spec.stdio === 'inherit' ? 'inherit' : ['ignore', 'pipe', 'pipe'],
      detached: this.ownsGroup,
    });
    await once(child, 'spawn');
    this.child = child;
    for (const name of ['stdout', 'stderr'] as const) this.readOutput(name, child[name]);
    const end = (code: number | null, signal: NodeJS.Signals | null): void =>
      void this.end(code ?? 128 + os.constants.signals[signal!]);
    // A launcher such as npm ends at a signal, while the program that it has started still shuts down.
    child.on('exit', (code, signal) => (this.isShuttingDown ? child.on('close', end) : end(code, signal)));
  }

  private readOutput(name: 'stdout' | 'stderr', stream: Readable | null): void {
    const emit = (text: string, call?: ConsoleCall): void => void this.emit('output', name, text, call);
    const marked = this.consoleMark ? new MarkedOutput(this.consoleMark, emit) : undefined;
    stream?.setEncoding('utf8').on('data', (text: string) => {
      this.chunksRead++;
      if (marked) marked.read(text);
      else emit(text);
    });
    stream?.on('end', () => marked?.end());
  }

  /** The first process to connect stands for the program. */
  private async startExternally(
    start: ExternalStart,
    command: string[],
    env: Record<string, string | null>,
  ): Promise<void> {
    this.server.once('thread', () => {
      const [first] = this.server.processes;
      this.server.on('processEnded', (agent) => agent === first && void this.end(agent.exitCode ?? 0));
    });
    await start(command, env);
    if (this.spec.withoutAgent) setImmediate(() => void this.end(0));
  }

  private async end(code: number): Promise<void> {
    if (this.hasEnded) return;
    this.hasEnded = true;
    await this.drainOutput();
    this.spool?.close();
    this.closeNotices();
    await this.server.release();
    // A process that outlives the program may hold its pipes open.
    this.child?.stdout?.destroy();
    this.child?.stderr?.destroy();
    this.emit('exit', code);
  }

  /** What the program wrote is in the pipes already, so it has all been read once a turn reads nothing. */
  async drainOutput(): Promise<void> {
    this.readNotices();
    if (this.spec.stdio !== 'capture') return;
    for (let turn = 0, before = -1; before !== this.chunksRead && turn < MAX_DRAIN_TURNS; turn++) {
      before = this.chunksRead;
      await nextTurn();
      await nextTurn();
    }
  }

  signal(name: NodeJS.Signals): void {
    if (this.hasEnded) return;
    this.isShuttingDown = name === 'SIGTERM' && this.spec.stdio === 'capture';
    signalFamily(
      { root: this.child?.pid, ownsGroup: this.ownsGroup, agents: [...this.server.processes] },
      name,
    );
  }

  kill(): void {
    this.signal('SIGKILL');
    this.server.cutOff();
    // A process that has left the group may still hold the pipes of one that has ended.
    if (!this.child || (this.child.exitCode ?? this.child.signalCode) !== null)
      void this.end(128 + os.constants.signals.SIGKILL);
  }

  async detach(): Promise<void> {
    await this.server.release();
    this.child?.unref();
  }
}
