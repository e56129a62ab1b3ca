// Finds where a value came from. An object is known by its identity. A primitive has none, so it is followed
// back through variables, arguments, results, properties and lists, each known by the source text around it.
import { contains, type Span } from '../files/source-file.js';
import { Entries } from './entries.js';
import { Entry, type Recorder } from './recorder.js';
import { Snapshot } from './snapshot.js';

export interface Origin {
  index: number;
  /** A literal is not recorded, so its statement stands for it. */
  isStatement?: boolean;
  /** Nothing connects it with the value, but that they are equal. */
  isGuess?: boolean;
}

/** An object's identity, or a primitive as the record would store it. */
export type Sought = { identity: number | undefined } | { copy: unknown };

const NAME = /^[\p{ID_Continue}$]+$/u;
const LAST_KEY = /\.\s*(#?[\p{ID_Continue}$]+)$/u;
const TAKEN = /^(?:[\w$#]+\??\.)*([\w$#]+)(?:\??\.(?:at|get|pop|shift|find)\(.*\)|\[.*\])$/s;
const ITERATED = /^\s+of\s+(?:[\w$#]+\.)*([\w$#]+)\s*\)/;
const CONTEXT = 200;

const escaped = (name: string): string => name.replaceAll('$', '\\$');

/** Unrelated code gives these all the time. */
function isCommon(value: unknown): boolean {
  return !value || value === true || (Number.isInteger(value) && Math.abs(value as number) < 100);
}

export class OriginSearch extends Entries {
  constructor(
    record: Recorder,
    private readonly sought: Sought,
  ) {
    super(record);
  }

  /** `code` is what the user evaluated at the entry `here`; empty for that entry's own value. */
  from(here: number, code: string): Origin | undefined {
    const { sought } = this;
    if ('identity' in sought) return this.earliest(here, true);
    const first = code
      ? (this.latest(here + 1, (at) => this.textAt(at) === code) ??
        this.written(here + 1, LAST_KEY.exec(code)?.[1]))
      : this.latest(here + 1, () => true, here);
    const end = first === undefined ? undefined : this.follow(first);
    const origin = end === undefined ? undefined : this.originAt(end);
    const isLost = end !== undefined && this.fetches(end) && !isCommon(sought.copy);
    // Any other `undefined` is most unlikely to be this one, unless it has been through unrecorded code.
    const isPlain = typeof (sought.copy ?? false) === 'boolean';
    const isFinal = origin?.index !== here || (isPlain && !/[)\]]$/.test(this.textAt(here)));
    if (origin && isFinal && !isLost) return origin;
    const equal = this.earliest(here, false);
    return equal && equal.index < (origin?.index ?? Infinity) ? { ...equal, isGuess: true } : origin;
  }

  private holds(index: number): boolean {
    const { sought } = this;
    if (this.has(index, Entry.statement)) return false;
    if (this.has(index, Entry.object))
      return 'identity' in sought && this.identityAt(index) === sought.identity;
    if ('identity' in sought) return false;
    const stored = this.storedAt(index);
    // A long string is kept as its printed start and its length.
    return stored instanceof Snapshot && sought.copy instanceof Snapshot
      ? stored.equals(sought.copy)
      : Object.is(stored, sought.copy);
  }

  private earliest(here: number, takesVariables: boolean): Origin | undefined {
    const { start, end } = this.record;
    for (let at = start; at <= here && at < end; at++) {
      const origin = (takesVariables || this.isValue(at)) && this.holds(at) && this.originAt(at);
      if (origin) return origin;
    }
    return undefined;
  }

  /** The last entry before `index` that holds the value and passes the test. */
  private latest(index: number, test: (at: number) => boolean, first = 0): number | undefined {
    const { start, end } = this.record;
    for (let at = Math.min(index, end) - 1; at >= start && at >= first; at--)
      if (this.holds(at) && test(at)) return at;
    return undefined;
  }

  private originAt(index: number): Origin | undefined {
    if (this.isValue(index)) return { index };
    const statement = this.statementBinding(index);
    return statement === undefined ? undefined : { index: statement, isStatement: true };
  }

  /** The entry of the statement that gave a variable its value; for a parameter, of the caller's statement. */
  private statementBinding(index: number): number | undefined {
    const own = this.visitAt(index);
    const variable = this.variableAt(index);
    for (let at = index - 1, { start } = this.record; at >= start; at--) {
      if (!this.has(at, Entry.statement | Entry.opening)) continue;
      const visit = this.visitAt(at);
      if (visit === own && contains(own.file.table.sites[this.siteAt(at).statement]!, variable)) return at;
      if (at <= own.first && (!own.parent || visit === own.parent)) return own.parent && at;
    }
    return undefined;
  }

  private follow(first: number): number {
    let index = first;
    for (;;) {
      const source =
        (this.isValue(index) ? this.sourceOfValue(index) : this.sourceOfVariable(index)) ??
        this.collected(index);
      if (source === undefined) return index;
      index = source;
    }
  }

  /** Whether the entry took its value from somewhere, as opposed to computing it. */
  private fetches(index: number): boolean {
    if (!this.isValue(index)) return !/^\s*(:[^;]*)?=/.test(this.after(index));
    const text = this.textAt(index);
    return this.siteAt(index).isCall || /^(await|yield)\b|^[\p{ID_Continue}$.?#]+(\[.*\])?$/u.test(text);
  }

  private sourceOfVariable(index: number): number | undefined {
    const variable = this.variableAt(index);
    const statement = this.statementBinding(index);
    if (statement === undefined) return undefined;
    const visit = this.visitAt(statement);
    const gives = (at: number): boolean => {
      if (!this.isValue(at) || this.visitAt(at) !== visit) return false;
      if (visit !== this.visitAt(index))
        return /[(,]\s*$/.test(this.before(at)) && /^\s*[),]/.test(this.after(at));
      const site = this.siteAt(at);
      const between = visit.file.table.text({ start: variable.end, end: site.start });
      return contains(site, variable) || /^\s*(:[^;]*)?=[\s(]*$/.test(between);
    };
    const isDestructured = /[{,]\s*$/.test(this.before(index)) && /^\s*[,}]/.test(this.after(index));
    return (
      this.latest(index, gives, statement) ?? this.written(index, isDestructured ? variable.name : undefined)
    );
  }

  private sourceOfValue(index: number): number | undefined {
    const [text, site, visit] = [this.textAt(index), this.siteAt(index), this.visitAt(index)];
    if (NAME.test(text)) {
      // A declaration reports its variables only at its end, after a later initialiser may have read one.
      const declares = new RegExp(`[\\s,]${escaped(text)}\\s*=[\\s(]*$`);
      const binds = (at: number): boolean =>
        this.isValue(at) ? declares.test(this.before(at)) : this.textAt(at) === text;
      return (
        this.latest(index, (at) => this.visitAt(at) === visit && binds(at), visit.first) ??
        this.latest(index, binds)
      );
    }
    let previous = index - 1;
    while (previous >= this.record.start && !this.isValue(previous)) previous--;
    const isResult = (at: number): boolean =>
      this.isValue(at) && this.visitAt(at).parent === visit && /(\breturn|=>)[\s(]*$/.test(this.before(at));
    if (site.isCall) return this.latest(index, isResult, previous);
    const isChosen = (at: number): boolean =>
      this.isValue(at) &&
      this.visitAt(at) === visit &&
      contains(site, this.siteAt(at)) &&
      (/(\?|:|&&|\|\||\bawait)[\s(]*$/.test(this.before(at)) || /^[\s)]*(&&|\|\||\?\?)/.test(this.after(at)));
    const isPath = /^[\p{ID_Continue}$.?#]+$|[\])]\??(\.[\p{ID_Continue}$#]+)+$/u.test(text);
    return (
      this.latest(index, isChosen, previous) ??
      (/^await\b/.test(text)
        ? this.latest(index, isResult)
        : this.written(index, isPath ? LAST_KEY.exec(text)?.[1] : undefined))
    );
  }

  /** Where a property of that name last got the value: `a.key = E`, `a.key += …`, `{ key: E }` or `{ key }`. */
  private written(index: number, key: string | undefined): number | undefined {
    if (!key) return undefined;
    const name = escaped(key);
    const leads = new RegExp(`(\\.${name}\\s*=|[{,]\\s*${name}\\s*:)[\\s(]*$`);
    const updates = new RegExp(`^[^\\s=]*\\.${name}\\s*[-+*/%]=`);
    return this.latest(index, (at) => {
      if (!this.isValue(at)) return false;
      const [before, text] = [this.before(at), this.textAt(at)];
      const isShorthand = text === key && /[{,]\s*$/.test(before) && /^\s*[,}]/.test(this.after(at));
      return isShorthand || leads.test(before) || updates.test(text);
    });
  }

  /** For what is taken from an array, a Map or a Set: where one of that name last got the value. */
  private collected(index: number): number | undefined {
    const [, list] =
      (this.isValue(index) ? TAKEN.exec(this.textAt(index)) : ITERATED.exec(this.after(index))) ?? [];
    if (!list) return undefined;
    const puts = String.raw`\.(push|unshift|add)\(([^()]*,)?|\.set\([^()]*,|\[[^[\]]*\]\s*=|\s*[=:]\s*\[([^[\]]*,)?`;
    const leads = new RegExp(`[^\\w$]${escaped(list)}(${puts})\\s*$`);
    return this.latest(
      index,
      (at) => this.isValue(at) && leads.test(this.before(at)) && /^\s*[),;\]\n]/.test(this.after(at)),
    );
  }

  private spanAt(index: number): Span {
    return this.isValue(index) ? this.siteAt(index) : this.variableAt(index);
  }

  private textAt(index: number): string {
    return this.visitAt(index).file.table.text(this.spanAt(index));
  }

  private before(index: number): string {
    const { start } = this.spanAt(index);
    return this.visitAt(index).file.table.text({ start: Math.max(0, start - CONTEXT), end: start });
  }

  private after(index: number): string {
    const { end } = this.spanAt(index);
    return this.visitAt(index).file.table.text({ start: end, end: end + CONTEXT });
  }
}
