// The values that each call of one thread has shown so far.

/** Lines and columns start at 1. */
export interface Form {
  source: { path?: string };
  line: number;
  column: number;
  endLine: number;
  endColumn: number;
  expression?: string;
}

/** The body of a `cidre/value` event. */
export interface Place extends Form {
  threadId: number;
  /** Absent in code that is not instrumented. */
  call?: number;
  value?: string;
  /** What the expression threw. */
  exception?: string;
  /** `inject` can give it a value instead. */
  canRecover?: boolean;
  /** For a stop in the record: how many values back it is. */
  past?: number;
  /** A throw that the step has passed on its way here. */
  threw?: Form & { error: string };
}

export type Value = Place & { expression: string; value: string };

/** No event says that a call has ended, so those not seen for longest are forgotten. */
const REMEMBERED_CALLS = 1000;

export function hasValue(place: Place): place is Value {
  return place.value !== undefined && place.expression !== undefined;
}

/** A value further on in the text is from the loop's previous turn; one that ends as `stop` does gives way to it. */
function precedes(earlier: Value, stop: Place): boolean {
  if (hasValue(stop)) return (earlier.endLine - stop.endLine || earlier.endColumn - stop.endColumn) < 0;
  return (earlier.endLine - stop.line || earlier.endColumn - stop.column) <= 0;
}

/** False for a value inside `stop`, which may be of this turn. */
function showsNewTurn(earlier: Value, stop: Place): boolean {
  if (precedes(earlier, stop)) return false;
  const endsTogether = earlier.endLine === stop.endLine && earlier.endColumn === stop.endColumn;
  return !(hasValue(stop) && endsTogether && (earlier.line - stop.line || earlier.column - stop.column) > 0);
}

export class CallValues {
  private readonly byCall = new Map<number, Value[]>();
  private hasSkipped = false;

  /** The thread is passing stops unseen. */
  skip(): void {
    this.hasSkipped = true;
  }

  /** Records a stop, and gives the earlier values of its call that still hold. */
  visit(stop: Place): Value[] {
    const { hasSkipped } = this;
    this.hasSkipped = false;
    // The record is walked both ways, so a value seen before may be from this moment's future.
    if (stop.call === undefined || stop.past !== undefined) return [];
    const known = this.byCall.get(stop.call) ?? [];
    // A step arrives at the start of a turn. After a skip, any value may be from the last one.
    const isStale = hasSkipped && known.some((value) => showsNewTurn(value, stop));
    const earlier = isStale ? [] : known.filter((value) => precedes(value, stop));
    this.byCall.delete(stop.call);
    this.byCall.set(stop.call, hasValue(stop) ? [...earlier, stop] : earlier);
    if (this.byCall.size > REMEMBERED_CALLS) this.byCall.delete(this.byCall.keys().next().value!);
    return earlier;
  }
}
