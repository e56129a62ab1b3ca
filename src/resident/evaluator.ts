// Runs the evaluations, and knows which of them the running code belongs to.
import { AsyncLocalStorage } from 'node:async_hooks';
import { pathToFileURL } from 'node:url';
import { MessageChannel } from 'node:worker_threads';
import { className, isObject } from '../runtime/values/reflect.js';
import type { Job, Result } from './contract.js';
import type { ErrorReports } from './error-reports.js';
import type { Namespaces } from './namespaces.js';
import type { Reloading } from './reloading.js';
import { SnippetRun, type Surroundings } from './snippet-run.js';
import { withinTimeLimit } from './time-limit.js';
import type { WorkspaceState } from './workspace-state.js';

/** Also the context of whatever the evaluation has started, long after it has ended. */
export interface Task {
  job: Job;
  state: WorkspaceState;
  isOver?: boolean;
  run?: SnippetRun;
}

export class Evaluator {
  /** What the calls of an interrupted evaluation throw instead of running on. */
  readonly interruption = new Error('the evaluation was interrupted');
  private readonly context = new AsyncLocalStorage<Task>();
  private readonly tasks = new Map<number, Task>();
  /** The inspector cannot end code that it runs itself, so each evaluation starts from a port's handler. */
  private readonly channel = new MessageChannel();

  constructor(
    private readonly namespaces: Namespaces,
    private readonly reports: ErrorReports,
    private readonly reloading: Reloading,
    private readonly around: Surroundings,
  ) {
    this.channel.port2.on('message', (id: number) => {
      const task = this.tasks.get(id);
      if (task) this.run(task);
    });
    this.keepAliveIfNeeded();
  }

  get current(): Task | undefined {
    return this.context.getStore();
  }

  /** Nothing else can run in a paused program, so there the evaluation starts at once. */
  start(task: Task, isPaused: boolean): void {
    this.tasks.set(task.job.id, task);
    this.keepAliveIfNeeded();
    if (isPaused) this.run(task, true);
    else this.channel.port1.postMessage(task.job.id);
  }

  private keepAliveIfNeeded(): void {
    if (this.around.host.staysAlive || this.tasks.size > 0) this.channel.port2.ref();
    else this.channel.port2.unref();
  }

  private run(task: Task, isPaused = false): void {
    const succeed = ({ value }: { value: unknown }): void =>
      this.finish(task, () => this.valueResult(task, value));
    const fail = (error: unknown): void =>
      this.finish(task, () => {
        task.state.noteError(error);
        return { kind: 'error', error: this.reports.of(error) };
      });
    this.context.run(task, () => {
      try {
        const outcome = isPaused ? withinTimeLimit(this.around, () => this.work(task)) : this.work(task);
        if (outcome instanceof Promise) outcome.then(succeed, fail);
        else succeed(outcome);
      } catch (error) {
        fail(error);
      }
    });
  }

  private work(task: Task): { value: unknown } | Promise<{ value: unknown }> {
    const { module, work } = task.job;
    if (work.kind === 'load') return this.load(module);
    if (work.kind === 'reload')
      return this.reloading.run(work, () => !!task.isOver).then((value) => ({ value }));
    const namespace = this.namespaces.find(module) ?? this.namespaces.add(module);
    return (task.run = new SnippetRun(namespace, work, this.around)).run(task.state.results);
  }

  private async load(file: string): Promise<{ value: unknown }> {
    return { value: await this.around.host.importerAt(file)(pathToFileURL(file).href) };
  }

  private valueResult({ job, state, run }: Task, value: unknown): Result {
    const { engine, control } = this.around.runtime;
    const { host } = engine;
    if (job.work.kind !== 'reload') state.noteValue(value);
    const isOpen = isObject(value) && host.kindOf(value) !== 'proxy';
    return {
      kind: 'value',
      text: control.values.printedWithin(value, job.limits),
      type: isOpen ? (className(value, host) ?? 'Object') : value === null ? 'null' : typeof value,
      module: this.namespaces.find(job.module)?.name ?? this.namespaces.nameOf(job.module),
      defined: run?.defined ?? [],
    };
  }

  private finish(task: Task, result: () => Result): void {
    if (task.isOver) return;
    const { runtime, host } = this.around;
    task.isOver = true;
    this.tasks.delete(task.job.id);
    this.keepAliveIfNeeded();
    runtime.engine.stepper.allowStops();
    const message = {
      type: 'result',
      job: task.job.id,
      result: runtime.engine.muting.during(result),
    } as const;
    if (message.result.kind !== 'interrupted') runtime.engine.finish();
    host.send(message);
  }

  /** Ends the evaluation, as far as that can be done from inside. True if its code is running now. */
  interrupt(id: number): boolean {
    const task = this.tasks.get(id);
    if (!task) return false;
    this.around.runtime.engine.stack.interruptWith(this.interruption);
    if (task.run?.call) task.run.call.isInterrupted = true;
    this.finish(task, () => ({ kind: 'interrupted' }));
    return this.current === task;
  }
}
