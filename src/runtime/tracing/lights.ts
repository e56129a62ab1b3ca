// The latest value of each lit variable. The program only overwrites a slot; the debugger fetches the
// changed ones at a pace of its own, so hot code costs no more messages than cold.
import type { LoadedFile } from '../files/loaded-files.js';
import type { Host } from '../host.js';
import { print } from '../values/print.js';
import { isObject } from '../values/reflect.js';

/** A file's variables, by their numbers. */
export interface LitFileSlots {
  readonly file: LoadedFile;
  readonly slots: (Slot | undefined)[];
}

export interface Slot {
  watch: LitFileSlots;
  variable: number;
  value: unknown;
  /** Set if the value has been printed already. */
  text: string | undefined;
  hasChanged: boolean;
  /** Orders the slots by their last change. */
  at: number;
}

export interface LightUpdate {
  key: string;
  variable: number;
  text: string;
}

const LENGTH = 100;
/** An object may change before the next fetch, so this many are printed as they come. The rest are printed then. */
const PRINTED_AT_ONCE = 200;
/** With no debugger, the values are written this often. */
const WRITE_MS = 1000;
const NOTES_BETWEEN_CLOCKS = 4096;

export class LitValues {
  private changed: Slot[] = [];
  private isAnnounced = false;
  private printsLeft = PRINTED_AT_ONCE;
  private notes = 0;
  private clock = 0;
  private dueAt = Infinity;

  constructor(private readonly host: Host) {}

  get hasChanged(): boolean {
    return this.changed.length > 0;
  }

  note(watch: LitFileSlots, variable: number, value: unknown): void {
    const slot = (watch.slots[variable] ??= {
      watch,
      variable,
      value,
      text: undefined,
      hasChanged: false,
      at: 0,
    });
    const text =
      this.printsLeft > 0 && isObject(value) && this.printsLeft--
        ? print(value, this.host, LENGTH)
        : undefined;
    // The debugger can interrupt only at a call, so these lines are one step.
    slot.text = text;
    slot.at = ++this.clock;
    slot.value = text === undefined ? value : undefined;
    if (!slot.hasChanged) {
      slot.hasChanged = true;
      this.changed.push(slot);
      if (!this.isAnnounced) this.announce();
    } else if (++this.notes === NOTES_BETWEEN_CLOCKS) {
      this.notes = 0;
      if (Date.now() >= this.dueAt) this.write();
    }
  }

  private announce(): void {
    this.isAnnounced = true;
    if (!this.host.write) return this.host.notify?.();
    this.dueAt = Date.now() + WRITE_MS;
    this.host.later?.(() => this.write(), WRITE_MS);
  }

  /** A debugger that `isPolling` asks again and again, until there is nothing. */
  take(isPolling = false): LightUpdate[] {
    // A variable that a compiler added has no place.
    const changed = this.changed.filter(({ watch, variable }) => watch.file.table.variable(variable).end > 0);
    changed.sort((a, b) => a.at - b.at);
    this.changed = [];
    this.isAnnounced = isPolling && changed.length > 0;
    this.printsLeft = PRINTED_AT_ONCE;
    return changed.map((slot) => {
      const text = slot.text ?? print(slot.value, this.host, LENGTH);
      Object.assign(slot, { value: undefined, hasChanged: false });
      return { key: slot.watch.file.key, variable: slot.variable, text };
    });
  }

  /** With no debugger, they become lines of the trace. */
  write(): void {
    if (!this.host.write) return;
    const tables = new Map(this.changed.map(({ watch: { file } }) => [file.key, file.table]));
    for (const { key, variable, text } of this.take()) {
      const table = tables.get(key)!;
      const { name, ...span } = table.variable(variable);
      const expression = name || table.text(span);
      this.host.write({
        kind: 'light',
        file: table.path,
        ...table.lines.position(span.start),
        depth: 0,
        expression,
        value: text,
      });
    }
    this.dueAt = Infinity;
  }
}
