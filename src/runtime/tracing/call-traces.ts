// Prints the calls of traced functions as a tree. Each async call is a task with a label, such as `2.1` for
// the first that task 2 made, which tells its lines from those that come between them.
import type { Call } from '../calls.js';
import type { Site } from '../files/source-file.js';
import type { Host } from '../host.js';
import { print, printError } from '../values/print.js';
import type { TraceNode, TraceTask } from './trace-record.js';
import type { Tracer } from './tracer.js';

const ARGUMENT_LENGTH = 40;
const MAX_LABEL = 24;

export class CallTraces {
  private readonly root: TraceTask = { label: '', children: 0 };

  constructor(
    private readonly host: Host,
    private readonly tracer: Tracer,
    private readonly now: () => number,
  ) {}

  began(call: Call, site: Site, args: unknown[]): void {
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
    call.traceNode = { record, task, began: this.now() };
    this.tracer.add({ kind: 'call', ...record });
  }

  /** `thrown` is the latest error that anything threw. */
  ended({ record, result, began }: TraceNode, thrown: { value: unknown; at: number } | undefined): void {
    if (result) return this.tracer.add({ kind: 'return', ...record, value: print(result.value, this.host) });
    this.tracer.add({
      kind: 'throw',
      ...record,
      value: thrown && thrown.at > began ? printError(thrown.value, this.host) : undefined,
    });
  }
}
