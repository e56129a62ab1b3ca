// Knows which timers, callbacks and promises an evaluation has left behind, and keeps their errors from the program.
// `AsyncLocalStorage` would know it too, but it adds symbols to the program's promises, which the program can print.
import { EVALUATION_URL } from '../runtime/contract.js';
import type { NodeModules } from './values/node-modules.js';

type Report = (error: unknown) => void;

/** Promise hooks slow the program, so they go once no evaluation has been at work for this long. */
const QUIET_MS = 10_000;
const PROMISES_BETWEEN_CLOCKS = 1000;
const REMEMBERED = 1000;

export class LateErrors {
  private readonly promises = new WeakMap<object, Report>();
  private readonly byId = new Map<number, Report>();
  /** Node numbers its timers and requests in order. These are the numbers that evaluations have used. */
  private readonly spans: { after: number; before: number; report: Report }[] = [];
  private current: { report: Report; after: number } | undefined;
  private activeAt = 0;
  private hasLeftWork = false;
  private stopHooks: (() => void) | undefined;
  private onStranded: (() => void) | undefined;
  private isSwallowing = false;
  private readonly hooks;
  private readonly process;

  constructor(private readonly builtin: NodeModules) {
    this.hooks = builtin('node:async_hooks');
    this.process = builtin('node:process');
    this.interceptEvents();
    this.interceptUncaught();
  }

  begin(id: number, report: Report): void {
    this.byId.set(id, report).delete(id - REMEMBERED);
    this.stopHooks ??= this.followPromises();
    this.enter(report);
  }

  end(): void {
    this.leave();
    if (!this.hasLeftWork) this.stopFollowing();
  }

  whenStranded(callback: () => void): () => void {
    this.onStranded = callback;
    return () => (this.onStranded = undefined);
  }

  /** The evaluation that started the code which runs now. */
  get running(): Report | undefined {
    if (this.current) return this.current.report;
    const ids = [this.hooks.executionAsyncId(), this.hooks.triggerAsyncId()];
    return this.spans.findLast(({ after, before }) => ids.some((id) => after < id && id < before))?.report;
  }

  private nextId(): number {
    return new this.hooks.AsyncResource('cidre', { requireManualDestroy: true }).asyncId();
  }

  private enter(report: Report): void {
    this.leave();
    this.current = { report, after: this.nextId() };
    this.activeAt = Date.now();
  }

  private leave(): void {
    if (!this.current) return;
    const span = { ...this.current, before: this.nextId() };
    this.current = undefined;
    if (span.before === span.after + 1) return;
    this.hasLeftWork = true;
    if (this.spans.push(span) > REMEMBERED) this.spans.shift();
  }

  private followPromises(): () => void {
    let count = 0;
    return this.builtin('node:v8').promiseHooks.createHook({
      init: (promise) => {
        const report = this.running;
        if (report) this.promises.set(promise, report);
        this.hasLeftWork ||= !!report;
        if (++count % PROMISES_BETWEEN_CLOCKS === 0 && Date.now() > this.activeAt + QUIET_MS)
          this.stopFollowing();
      },
      before: (promise) => {
        const report = this.promises.get(promise);
        if (report) this.enter(report);
      },
      after: () => this.leave(),
    }) as () => void;
  }

  private stopFollowing(): void {
    this.leave();
    this.stopHooks?.();
    this.stopHooks = undefined;
    this.hasLeftWork = false;
  }

  /** A function that an evaluation made may run any number of callbacks later. */
  private byStack(error: unknown): Report | undefined {
    const stack = this.builtin('node:util').types.isNativeError(error) && error.stack;
    return this.byId.get(Number(new RegExp(`${EVALUATION_URL}(\\d+)`).exec(String(stack))?.[1]));
  }

  /** Ahead of the program's listeners, which often exit. */
  private interceptEvents(): void {
    const { process } = this;
    const own = Object.hasOwn(process, 'emit') && process.emit;
    const takes = (event: unknown, error: unknown, promise: unknown): boolean => {
      if (event === 'uncaughtException' || event === 'uncaughtExceptionMonitor') return this.isSwallowing;
      if (event === 'rejectionHandled') return this.promises.has(error as object);
      const { onStranded } = this;
      if (event === 'beforeExit' && onStranded) return !!this.builtin('node:timers').setImmediate(onStranded);
      const report =
        event === 'unhandledRejection' && (this.promises.get(promise as object) ?? this.byStack(error));
      if (report) report(error);
      return !!report;
    };
    const { emit } = {
      emit(this: unknown, ...args: unknown[]): boolean {
        const next = own || (Reflect.getPrototypeOf(process) as NodeJS.Process).emit;
        return takes(args[0], args[1], args[2]) || (Reflect.apply(next, this, args) as boolean);
      },
    };
    Reflect.defineProperty(process, 'emit', { value: emit, writable: true, configurable: true });
  }

  private interceptUncaught(): void {
    const process = this.process as NodeJS.Process & { _fatalException: (...args: unknown[]) => boolean };
    const { _fatalException: fatalException } = process;
    process._fatalException = (error, ...rest) => {
      const report =
        this.running ?? this.promises.get(this.hooks.executionAsyncResource()) ?? this.byStack(error);
      if (!report) return fatalException.call(process, error, ...rest);
      report(error);
      // Node must still clear up, as it does after an error that a listener has taken.
      const listener = (): void => {};
      process.on('uncaughtException', listener);
      this.isSwallowing = true;
      try {
        return fatalException.call(process, error, ...rest);
      } finally {
        this.isSwallowing = false;
        process.off('uncaughtException', listener);
      }
    };
  }
}
