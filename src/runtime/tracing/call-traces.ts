// Prints the calls of traced functions as a tree. Each async call is a task with a label, such as `2.1` for
// the first that task 2 made, which tells its lines from those that come between them.
import type { Call, CallStack } from '../calls.js';
import type { Site } from '../files/source-file.js';
import type { Host } from '../host.js';
import { type Callee, runningFunctions } from '../transparency/call-sites.js';
import { print, printError } from '../values/print.js';
import type { TraceTask } from './trace-record.js';
import type { Tracer } from './tracer.js';

const ARGUMENT_LENGTH = 40;
const MAX_LABEL = 24;

interface Thrown {
  value: unknown;
  at: number;
}

export class CallTraces {
  private readonly root: TraceTask = { label: '', children: 0 };
  /**
   * The traced calls that are running, outermost first. A `finally` would slow every function of a live program
   * by a fifth, so these cannot tell that an error has ended them. After a throw, the stack does.
   */
  private readonly open: { call: Call; site: Site }[] = [];
  private readonly functionAt = new WeakMap<Site, string>();

  constructor(
    private readonly host: Host,
    private readonly tracer: Tracer,
    private readonly stack: CallStack,
    /** The latest error that anything threw. */
    private readonly latest: () => Thrown | undefined,
  ) {}

  get hasOpenCalls(): boolean {
    return this.open.length > 0;
  }

  /** Call before anything else is shown. With `hook`, the function that has called that has only just begun. */
  catchUp(hook?: Callee): void {
    if (this.open.length > 0 && (this.latest()?.at ?? 0) > this.open[0]!.call.born)
      this.compareWithStack(hook);
  }

  /** Ends the calls that are no longer on the stack. */
  compareWithStack(hook?: Callee): void {
    if (this.open.length === 0) return;
    const running = runningFunctions(hook).slice(hook ? 1 : 0);
    let count = 0;
    for (const name of running.reverse())
      if (count < this.open.length && name === this.functionAt.get(this.open[count]!.site)) count++;
    for (const { call } of this.open.splice(count).reverse()) {
      this.ended(call);
      this.stack.unwind((each) => each === call);
    }
  }

  /** `hook` is the function that the call has told. */
  began(call: Call, site: Site, args: unknown[], hook: Callee): void {
    let above = call.parent;
    while (above && !above.traceNode) above = above.parent;
    const parent = above?.traceNode;
    let task = parent?.task ?? this.root;
    if (call.canSuspend) {
      const label = `${task.label && `${task.label}.`}${++task.children}`;
      task = { label: label.length > MAX_LABEL ? `…${label.slice(1 - MAX_LABEL)}` : label, children: 0 };
    }
    const { table } = call.file!;
    const shown = Array.from({ length: args.length }, (_, index) =>
      print(args[index], this.host, ARGUMENT_LENGTH),
    );
    const record = {
      file: table.path,
      ...table.lines.position(site.start),
      depth: parent ? parent.record.depth + 1 : 0,
      task: task.label || undefined,
      expression: `${site.name}(${shown.join(', ')})`,
    };
    call.traceNode = { record, task, began: this.stack.tick() };
    if (!call.canSuspend) this.open.push({ call, site });
    if (!this.functionAt.has(site)) this.functionAt.set(site, runningFunctions(hook, 1)[0]!);
    this.tracer.add({ kind: 'call', ...record });
  }

  ended(call: Call): void {
    if (!call.traceNode) return;
    const { record, result, began } = call.traceNode;
    call.traceNode = undefined;
    const index = this.open.findLastIndex((each) => each.call === call);
    if (index >= 0) for (const inner of this.open.splice(index).reverse()) this.ended(inner.call);
    const thrown = this.latest();
    if (result) return this.tracer.add({ kind: 'return', ...record, value: print(result.value, this.host) });
    this.tracer.add({
      kind: 'throw',
      ...record,
      value: thrown && thrown.at > began ? printError(thrown.value, this.host) : undefined,
    });
  }
}
