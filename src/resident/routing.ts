// Gives each workspace its own stdout, stderr and stdin, for the code that its evaluations run.
import { Buffer } from 'node:buffer';
import process from 'node:process';
import { Readable } from 'node:stream';
import { setImmediate } from 'node:timers';
import type { ResidentMessage } from './contract.js';
import type { Task } from './evaluator.js';
import type { WorkspaceState } from './workspace-state.js';

export class Routing {
  private isInstalled = false;

  constructor(
    private readonly currentTask: () => Task | undefined,
    private readonly send: (message: ResidentMessage) => void,
  ) {}

  private get task(): Task | undefined {
    const task = this.currentTask();
    return task?.job.isRouted && !task.state.isClosed ? task : undefined;
  }

  install(): void {
    if (this.isInstalled) return;
    this.isInstalled = true;
    for (const name of ['stdout', 'stderr'] as const) this.routeOutput(name);
    const { get, ...rest } = Object.getOwnPropertyDescriptor(process, 'stdin')!;
    if (get)
      Object.defineProperty(process, 'stdin', {
        ...rest,
        get: () => (this.task ? this.stdinOf(this.task.state) : Reflect.apply(get, process, [])),
      });
  }

  private routeOutput(name: 'stdout' | 'stderr'): void {
    const stream = process[name];
    const { write } = stream;
    const value = (...args: unknown[]): boolean => {
      const [chunk, encoding] = args;
      const { task } = this;
      const job = task?.job;
      if (!task || !job || (typeof chunk !== 'string' && !ArrayBuffer.isView(chunk)))
        return Reflect.apply(write, stream, args);
      const text = Buffer.from(
        chunk as string,
        typeof encoding === 'string' ? (encoding as BufferEncoding) : undefined,
      ).toString();
      this.send({ type: 'output', job: job.id, workspace: job.workspace, stream: name, text });
      // A reader that is still open, as readline is, shows only by its prompt that it wants another line.
      if (!task.isOver) task.state.askForInput?.(task);
      const callback = args.at(-1);
      if (typeof callback === 'function') process.nextTick(callback, null);
      return true;
    };
    Object.defineProperty(stream, 'write', { value, writable: true, configurable: true });
  }

  /** After the end of input, the next reader gets a new stream. */
  private stdinOf(state: WorkspaceState): Readable {
    if (state.stdin && !state.stdin.destroyed) return state.stdin;
    let isAsking = false;
    const stdin: Readable = new Readable({ highWaterMark: 0, read: () => ask() });
    // A stream also reads ahead, so it asks only once the reader has had a turn and still listens.
    const ask = (by?: Pick<Task, 'job' | 'isOver'>): void => {
      const job = state.latestJob;
      if (isAsking || !job) return;
      isAsking = true;
      setImmediate(() => {
        isAsking = false;
        const isHeard =
          stdin.listenerCount('readable') > 0 || (stdin.readableFlowing && stdin.listenerCount('data') > 0);
        if (isHeard && !by?.isOver && stdin.readableLength === 0 && !stdin.readableEnded)
          this.send({ type: 'needsInput', job: job.id, workspace: job.workspace });
      });
    };
    stdin
      .on('resume', () => ask())
      .on('newListener', (event) => (event === 'data' || event === 'readable') && ask());
    // Input that nobody listens for waits for the next reader.
    stdin.on(
      'removeListener',
      (event) => event === 'data' && stdin.listenerCount('data') === 0 && stdin.pause(),
    );
    stdin.on('newListener', (event) => event === 'data' && process.nextTick(() => stdin.resume()));
    state.askForInput = ask;
    return (state.stdin = stdin);
  }

  input(state: WorkspaceState, text: string): void {
    // The inspector calls this in the middle of whatever runs.
    setImmediate(() => this.stdinOf(state).push(text || null));
  }
}
