// Turns what the probes see into trace records, and hands them on.
import type { Call, Run } from '../calls.js';
import type { Site, SourceFile } from '../files/source-file.js';
import type { Host } from '../host.js';
import { print } from '../values/print.js';
import { LoggedValues } from './logged-values.js';
import {
  cut,
  MAX_EXPRESSION_LENGTH,
  type Report,
  type ThrowPlace,
  type TraceRecord,
} from './trace-record.js';

/** With this many records waiting, the program waits for the debugger: a slow reader loses nothing. */
const BATCH = 5000;

export class Tracer {
  readonly logged = new LoggedValues();
  private readonly places = new Map<Site, TraceRecord>();
  private readonly waiting: Report[] = [];
  private taken = 0;
  private isSettled = true;

  constructor(
    private readonly host: Host,
    private readonly flush: () => void,
  ) {}

  /** Whether records were made since the debugger last caught up while the program stood still. */
  get hasUnsettled(): boolean {
    return !this.isSettled;
  }

  value(call: Call, file: SourceFile, site: Site, value: unknown): void {
    let place = this.places.get(site);
    if (!place) {
      const text = file.text(site);
      const half = MAX_EXPRESSION_LENGTH / 2;
      place = this.record(
        file,
        site.start,
        0,
        text.length > MAX_EXPRESSION_LENGTH ? cut(text, half) + text.slice(-half) : text,
      );
      this.places.set(site, place);
    }
    if (site.kind !== 'expression') return this.add({ kind: 'statement', ...place, depth: call.depth });
    const text = typeof value === 'number' && value !== 0 ? `${value}` : print(value, this.host);
    if (this.host.writeValue) this.host.writeValue(place, call.depth, text);
    else this.add({ ...place, depth: call.depth, value: text });
  }

  called(run: Run, siteId: number, args: unknown[]): void {
    const file = run.owner.file!.table;
    const site = file.sites[siteId]!;
    const text = `${file.functionName(site)}(${Array.from({ length: args.length }, (_, i) => print(args[i], this.host, 40)).join(', ')})`;
    run.tracedCall = { site, text };
    this.add({ kind: 'call', ...this.record(file, site.start, run.owner.depth - 1, text) });
  }

  /** `thrown` is the latest `throw`, if it happened during this call. */
  left({ tracedCall, owner }: Run, thrown: { value: unknown } | undefined): void {
    if (!tracedCall) return;
    const { site, text, result } = tracedCall;
    const outcome = result ?? thrown;
    const record = this.record(owner.file!.table, site.start, owner.depth - 1, text);
    this.add({
      kind: result ? 'return' : 'throw',
      ...record,
      value: outcome && print(outcome.value, this.host),
    });
  }

  threw({ file, line, column, expression = '' }: ThrowPlace, depth: number, error: string): void {
    this.add({ kind: 'throw', file, line, column, depth, expression, value: error });
  }

  conditionFailed(file: SourceFile, offset: number, depth: number, error: string): void {
    this.add({ kind: 'error', ...this.record(file, offset, depth, 'the condition threw'), value: error });
  }

  log(breakpoint: number, text: string, values: unknown[]): void {
    this.add({ kind: 'log', breakpoint, text, logged: this.logged.keep(values) });
  }

  /** The debugger may ask in the middle of `add`, so the list is emptied only while the program stands still. */
  take(isPaused: boolean): Report[] {
    const records = this.waiting.slice(this.taken);
    if (isPaused) this.waiting.length = 0;
    this.isSettled ||= isPaused;
    this.taken = this.waiting.length;
    return records;
  }

  private record(file: SourceFile, offset: number, depth: number, expression: string): TraceRecord {
    const { line, column } = file.lines.position(offset);
    return { file: file.path, line, column, depth, expression };
  }

  add(record: Report): void {
    if (this.host.write) return this.host.write(record as TraceRecord);
    this.isSettled = false;
    const count = this.waiting.push(record);
    if (count >= BATCH) this.flush();
    else if (count - this.taken === 1) this.host.notify?.();
  }
}
