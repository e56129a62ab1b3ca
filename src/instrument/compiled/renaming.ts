// Turns the names in code that the user has typed into those of the compiled code.
import { type EncodedNames, PREFIX } from '../../runtime/contract.js';
import { contains, type Span } from '../../runtime/files/source-file.js';
import { variablesIn } from './typed-variables.js';

/** From a name to the code that stands for it. */
export type Renames = Map<string, string>;

// A name that must not be read gets a prefix.
const GONE = `${PREFIX}Gone_`;
const OWN = `${PREFIX}Own_`;
const UNKNOWN = `${PREFIX}Unknown_`;

/** For a variable of the compiled code that the source does not have. */
export function hide(renames: Renames, name: string): void {
  if (!renames.has(name) && !name.startsWith(PREFIX)) renames.set(name, UNKNOWN + name);
}

export function isReadable(code: string): boolean {
  return !code.startsWith(PREFIX);
}

/** An error's message, without the prefixes. */
export function withWrittenNames(message: string): string {
  return message
    .replace(
      /\$cdrGone_(\S+) is not defined/,
      '$1 cannot be read here, because the compiler has removed it or reused its name',
    )
    .replace(/\$cdr(Gone|Unknown|Own)_/g, '');
}

/** Of each name, the entry with the innermost scope around the place. */
function visibleAt<Entry extends [string, number, number, ...unknown[]]>(
  entries: Entry[],
  place: Span,
): Map<string, Entry> {
  const visible = new Map<string, Entry>();
  for (const entry of entries) {
    const [name, start, end] = entry;
    const other = visible.get(name);
    if (contains({ start, end }, place) && (!other || end - start < other[2] - other[1]))
      visible.set(name, entry);
  }
  return visible;
}

/** The places are the same one, in the source and in the compiled code. */
export function renamesAt(names: EncodedNames, written: Span, compiled: Span): Renames {
  const inScope = visibleAt(names.compiled, compiled);
  const renames: Renames = new Map(names.globals.map((name) => [name, name]));
  for (const [name, , , code, root, scopeStart] of visibleAt(names.written, written).values()) {
    const isShadowed = root !== undefined && (inScope.get(root)?.[1] ?? -1) !== scopeStart;
    renames.set(name, code && !isShadowed ? code : GONE + name);
  }
  for (const name of inScope.keys()) hide(renames, name);
  for (const [, , , , root] of names.written) if (root && root !== 'exports') hide(renames, root);
  return renames;
}

/** Rewrites the variables that typed code takes from around it. Code that does not parse is left for V8 to report. */
export function asCompiled(code: string, renames: Renames): string {
  const changes = (name: string): boolean => (renames.get(name) ?? name) !== name;
  if (!code.match(/[\p{ID_Start}$_][\p{ID_Continue}$]*/gu)?.some(changes)) return code;
  const [, root, rest] = /^\s*([\w$]+)([\w$.\s]*)$/.exec(code) ?? [];
  if (root && /^\s*(\.|$)/.test(rest!)) return (renames.get(root) ?? root) + rest;

  const uses = variablesIn(code);
  const needed = new Set(
    uses.flatMap(
      ({ name, isFree }) => (isFree && changes(name) && renames.get(name)!.match(/[\w$]+/g)) || [],
    ),
  );
  return uses.reduceRight((text, { name, start, isFree, isShorthand, isTypeOf }) => {
    // A variable of the code's own must not hide one that a new name leads to.
    let fresh = isFree ? (renames.get(name) ?? name) : needed.has(name) ? OWN + name : name;
    if (fresh === name) return text;
    if (isTypeOf && fresh.startsWith(GONE)) fresh = `(0,${fresh})`;
    return text.slice(0, start) + (isShorthand ? `${name}: ` : '') + fresh + text.slice(start + name.length);
  }, code);
}
