// The editor's workspace in a live program. Only a live launch loads this file, and with it src/live.
import { ByReference } from '../debugger/remote-control.js';
import type { Session } from '../debugger/session.js';
import type { Thread } from '../debugger/thread.js';
import { runLiveCommand } from '../live/commands/commands.js';
import { errorLines } from '../live/error-text.js';
import { type EvaluateRequest, type Evaluation, type LoadRequest, redefines } from '../live/evaluation.js';
import { LiveProgram } from '../live/live-program.js';
import { fetchFrom } from '../live/remote-resident.js';
import { compileSnippet } from '../live/snippet.js';
import type { ErrorReport, Result } from '../live/types.js';
import type { Workspace } from '../live/workspace.js';
import { visible } from '../runtime/tracing/trace-record.js';
import type { ValueInfo } from '../runtime/values/values.js';
import { ignore } from '../system/log.js';
import type { DapConnection } from './connection.js';

/** Spares other input at a stop the compiler. */
const MAY_DECLARE = /^(\s|\/\/.*\n|\/\*([^*]|\*(?!\/))*\*\/)*(@|(export|async|abstract|function|class)\b)/;

export class EditorWorkspace {
  readonly live: LiveProgram;
  readonly workspace: Workspace;
  private hasEntry = false;
  /** Its value is the workspace's `$1`. */
  private latest: Result | undefined;

  /** The session must not have started. */
  constructor(
    readonly session: Session,
    private readonly connection: DapConnection,
  ) {
    this.live = new LiveProgram(session);
    this.workspace = this.live.workspace();
    this.workspace.isRouted = false;
    const show = (error: ErrorReport): void =>
      connection.event('output', {
        category: 'stderr',
        output: `cidre: uncaught in evaluated code: ${this.errorText(error)}\n`,
      });
    this.live.on('uncaught', show);
    this.workspace.on('uncaught', show);
  }

  errorText(error: ErrorReport): string {
    return errorLines(error).map(visible).join('\n');
  }

  /** Finds the process that runs the project, and its entry file. Under `npm start`, only it knows them. */
  async locate(): Promise<void> {
    const { live, workspace } = this;
    if (this.hasEntry && !live.modules.programThread?.cdp.isClosed) return;
    for (const thread of this.session.threads.values()) {
      const entry = await this.entryOf(thread).catch(ignore);
      if (!entry || !(await live.modules.has(entry))) continue;
      live.modules.programThread = thread;
      if (!this.hasEntry && workspace.module === live.firstModule) workspace.module = entry;
      this.hasEntry = true;
      return;
    }
    // The entry may be a dependency's, as a test runner's is.
    const module = (await live.modules.list()).find(({ name }) => name !== live.firstModule);
    if (module) live.modules.programThread = await live.modules.threadWith(module.file);
  }

  private async entryOf(thread: Thread): Promise<string> {
    const inspection = thread.inspect();
    const { value } = await inspection.evaluation.evaluate('process.argv[1]', await inspection.frame());
    return this.live.modules.findModule(value as string);
  }

  async evaluate(request: EvaluateRequest | LoadRequest, signal: AbortSignal): Promise<Result> {
    if (signal.aborted) return { kind: 'interrupted' };
    const evaluation: Evaluation = this.live.evaluations.begin(this.workspace, request);
    signal.addEventListener('abort', () => void evaluation.interrupt().catch(ignore));
    return (this.latest = await evaluation.result);
  }

  /** A result as a value that can be opened, unless a later one has replaced it or the program has ended. */
  async valueOf(result: Result): Promise<{ thread: Thread; value: ValueInfo } | undefined> {
    const { id } = this.workspace;
    const thread = [...this.live.session.threads.values()].find((each) => each === this.workspace.thread);
    if (!thread) return undefined;
    const value = await fetchFrom(thread, 'lastValue', id)
      .then((object) => thread.remote.call('describe', new ByReference(object)))
      .catch(ignore);
    return value && this.latest === result ? { thread, value } : undefined;
  }

  /** Whether the code only declares functions and classes, and the file is a module that can take them. */
  async isRedefinition(code: string, file: string): Promise<boolean> {
    if (!MAY_DECLARE.test(code) || !(await this.live.modules.has(file))) return false;
    return compileSnippet({ code, file, serial: 0 }).then(redefines, () => false);
  }

  /** Lines go out as events while the command runs. Gives all, and the last ones, which have not gone out. */
  async command(line: string, signal: AbortSignal): Promise<{ lines: string[]; unsent: string[] }> {
    const [lines, unsent]: [string[], string[]] = [[], []];
    const flush = (): void => this.print(unsent.splice(0));
    await this.locate();
    signal.throwIfAborted();
    // A command does not say which evaluations are its own.
    signal.addEventListener('abort', () => void this.workspace.interrupt().catch(ignore));
    await runLiveCommand(line, this.workspace, (text) => {
      const shown = text.split('\n').map(visible);
      if (unsent.length === 0) setImmediate(flush);
      for (const list of [lines, unsent]) list.push(...shown);
    }).catch((error: unknown) => {
      flush();
      throw error;
    });
    return { lines, unsent: unsent.splice(0) };
  }

  print(lines: string[]): void {
    if (lines.length > 0)
      this.connection.event('output', { category: 'console', output: `${lines.join('\n')}\n` });
  }
}
