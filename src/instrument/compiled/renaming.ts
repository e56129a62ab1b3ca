// Turns the names in code that the user has typed into those of the compiled code. It does not load Babel.
import jsTokens from 'js-tokens';
import { type EncodedNames, PREFIX } from '../../runtime/contract.js';
import { contains, type Span } from '../../runtime/source-file.js';

/** From a name to the code that stands for it. */
export type Renames = Map<string, string>;

// A name that must not be read gets a prefix. If the typed code declares it itself, that does no harm.
const GONE = `${PREFIX}Gone_`;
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
    .replace(/\$cdr(Gone|Unknown)_/g, '');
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

/** Rewrites the variables in typed code; not the names of members and keys. */
export function asCompiled(code: string, names: Renames): string {
  if (names.size === 0) return code;
  const tokens = [...jsTokens(code)];
  const solid = tokens.filter(({ type }) => !/Space|Terminator|Comment/.test(type));
  const brackets: string[] = [];
  for (const [index, token] of solid.entries()) {
    const { type, value } = token;
    if (type === 'Punctuator' && '([{'.includes(value)) brackets.push(value);
    else if (type === 'Punctuator' && ')]}'.includes(value)) brackets.pop();
    const compiled = type === 'IdentifierName' ? names.get(value) : undefined;
    const [before = '', after = ''] = [solid[index - 1]?.value, solid[index + 1]?.value];
    if (!compiled || compiled === value || before === '.' || before === '?.') continue;
    const startsProperty = brackets.at(-1) === '{' && (before === '{' || before === ',');
    if (startsProperty && after === ':') continue;
    token.value = startsProperty && (after === ',' || after === '}') ? `${value}: ${compiled}` : compiled;
  }
  return tokens.map(({ value }) => value).join('');
}
