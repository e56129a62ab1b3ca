// One evaluation, from its request to its result.
import { ByReference } from '../debugger/remote-control.js';
import type { Session } from '../debugger/session.js';
import type { Stop } from '../debugger/stop.js';
import type { Thread } from '../debugger/thread.js';
import type { ThreadParts } from '../debugger/thread-parts.js';
import { InstrumentError } from '../instrument/problem.js';
import { type ErrorReport, type Job, type ReloadPlan, SCRATCH } from '../resident/contract.js';
import { ignore } from '../system/log.js';
import { failure, UnknownModuleError } from './errors.js';
import type { Modules } from './modules.js';
import { ask, startAtStop } from './remote-resident.js';
import { compileSnippet, type Snippet } from './snippet.js';
import type { CodePosition, PrintLimits, Result } from './types.js';

export interface EvaluateRequest {
  code: string;
  /** By default the workspace's. */
  module?: string;
  position?: CodePosition;
  /** As if `#dbg` stood before each top-level form. */
  mark?: boolean;
  /** The same for `#light`. */
  light?: boolean;
  /** The code is the whole text of the module, which need not have loaded. */
  isFile?: boolean;
  /** Evaluate in the module even if the program is paused. */
  isTopLevel?: boolean;
  limits?: Partial<PrintLimits>;
}

/** Loads a module from its file, or reloads some. */
export type LoadRequest = { module: string; load: true } | { reload: ReloadPlan };

/** What an evaluation reads and changes of its workspace. */
export interface EvaluationOwner {
  readonly id: number;
  readonly module: string;
  readonly limits: PrintLimits;
  readonly isRouted: boolean;
  thread: ThreadParts | undefined;
  error: ErrorReport | undefined;
}

export interface EvaluationContext {
  readonly session: Session;
  readonly modules: Modules;
}

export class Evaluation {
  readonly result: Promise<Result>;
  readonly code: string;
  /** Set once the program has the job. */
  private thread: Thread | undefined;
  /** Set if it is evaluated in a paused scope. */
  private stop: Stop | undefined;
  private isOver = false;
  private resolve!: (result: Result) => void;
  private reject!: (error: unknown) => void;

  constructor(
    readonly id: number,
    readonly workspace: EvaluationOwner,
    private readonly live: EvaluationContext,
    request: EvaluateRequest | LoadRequest,
  ) {
    this.code = 'code' in request ? request.code : '';
    this.result = new Promise<Result>((resolve, reject) => Object.assign(this, { resolve, reject })).finally(
      () => (this.isOver = true),
    );
    this.start(request).catch((error: unknown) => {
      if (!(error instanceof InstrumentError)) return this.reject(error);
      const { message, line = 1, column = 1 } = error.problem;
      const { filename: file } = error;
      const isTyped = file.startsWith('<');
      const place = {
        file: isTyped ? file : live.modules.nameOf(file),
        path: isTyped ? undefined : file,
        line,
        column,
      };
      this.resolve(
        failure(`SyntaxError: ${message}`, [
          { name: '(top level)', ...place, flags: [isTyped ? 'repl' : 'project'] },
        ]),
      );
    });
  }

  private async start(request: EvaluateRequest | LoadRequest): Promise<void> {
    const { workspace, live } = this;
    if ('reload' in request)
      return this.send(live.modules.mainThread, {
        module: SCRATCH,
        limits: workspace.limits,
        work: { kind: 'reload', ...request.reload },
      });
    const module = live.modules.fileOf(request.module ?? workspace.module);
    const holder = await live.modules.threadWith(module);
    const limits = { ...workspace.limits, ...('limits' in request && request.limits) };
    if ('load' in request)
      return this.send(holder ?? live.modules.mainThread, { module, limits, work: { kind: 'load' } });

    const file = module === SCRATCH ? `${live.session.cwd}/${SCRATCH}` : module;
    const position = request.isFile ? { file, line: 1, column: 1 } : request.position;
    const snippet = await compileSnippet({
      ...request,
      file,
      position,
      serial: this.id,
      home: module,
      recorded: !!live.session.loaderSettings?.record,
    }).catch((error: unknown) => {
      // Code for a paused scope may name `super` or a private field, which a module cannot.
      if (live.session.stops.length > 0 && !request.isTopLevel && !request.isFile) return undefined;
      throw error;
    });
    const [stop] = live.session.stops;
    const staysInModule = request.isTopLevel || request.isFile || (snippet && redefines(snippet));
    if (stop && !staysInModule) return this.resolve(await this.inPausedScope(stop, limits));
    if (!snippet) return this.start(request);
    if (!holder && !request.isFile)
      throw new UnknownModuleError(`${live.modules.nameOf(module)} has not been loaded`);
    if (!holder && live.modules.isOnDisk(module, request.code))
      return this.send(live.modules.mainThread, { module, limits, work: { kind: 'load' } });
    return this.send(holder ?? live.modules.mainThread, { module, limits, work: snippet });
  }

  private async send(thread: Thread, job: Pick<Job, 'module' | 'limits' | 'work'>): Promise<void> {
    const { workspace, id } = this;
    if (this.isOver) return;
    if (thread.stop && (job.work.kind !== 'snippet' || job.work.isAsync))
      return this.resolve(failure('await and import must wait until the program runs again'));
    this.thread = workspace.thread = thread;
    const whole = { ...job, id, workspace: workspace.id, isRouted: workspace.isRouted };
    await (thread.stop ? startAtStop(thread.stop, whole) : ask(thread, 'start', whole, false));
    // A snippet that loads during a pause cannot stop for its breakpoints to be bound.
    if (thread.stop) await thread.binder.sync();
  }

  private async inPausedScope(stop: Stop, limits: PrintLimits): Promise<Result> {
    const { workspace } = this;
    const { remote } = stop.thread;
    this.stop = stop;
    try {
      const value = new ByReference(await stop.resultOf(this.code, await stop.frame()));
      workspace.thread = stop.thread;
      const [text, { type }] = await Promise.all([
        remote.call('values.printedWithin', value, limits),
        remote.call('describe', value, 0),
        // A test runner's sandbox has no resident.
        ask(stop.thread, 'noteValue', workspace.id, value).catch(ignore),
      ]);
      return { kind: 'value', text, type, module: workspace.module, defined: [] };
    } catch (error) {
      return failure((error as Error).message);
    }
  }

  /** For the resident's message, and for the end of the thread. */
  settle(result: Result): void {
    this.resolve(result);
  }

  runsIn(thread: Thread): boolean {
    return this.thread === thread;
  }

  /** Ends the evaluation, whether it waits, runs or stands at a stop. The program lives on. */
  async interrupt(): Promise<void> {
    const { thread, id } = this;
    if (this.isOver) return;
    if (!thread) {
      this.isOver = true;
      const stopIsBack = this.stop?.interrupt();
      this.resolve({ kind: 'interrupted' });
      return stopIsBack;
    }
    if (!(await ask(thread, 'interrupt', id))) return;
    await thread.settled();
    const isRunning = async (): Promise<boolean> => (await ask(thread, 'currentJob')) === id;
    if (!thread.stop) await thread.abandonIf(isRunning);
    else if (await isRunning()) await thread.abandon(thread.stop);
  }
}

export function redefines({ groups }: Snippet): boolean {
  return (
    groups.length > 0 && groups.every(([first]) => first?.kind === 'function' || first?.kind === 'class')
  );
}
