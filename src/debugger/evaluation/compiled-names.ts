// A compiler that runs after the instrumenter renames things: an import becomes a member of a helper
// object, and esbuild numbers a variable that shadows another. The user sees and types the source's names.
import jsTokens from 'js-tokens';
import { needsLowering } from '../../instrument/dialect.js';
import { KEEPER } from '../../runtime/contract.js';
import type { Child } from '../../runtime/values/values.js';
import type { Instrumented } from '../scripts.js';

export function wasCompiledAfter({ table, isReprinted }: Instrumented): boolean {
  return !!isReprinted || !table.givesPositions || table.asRun !== table || needsLowering(table.path);
}

function mentions(source: string, name: string): boolean {
  return (
    source.includes(name) && new RegExp(`(?<![\\w$])${name.replaceAll('$', '\\$')}(?![\\w$])`).test(source)
  );
}

/** `total2` is `total`, if the source has only the latter. */
export function nameAsWritten(name: string, source: string): string {
  if (mentions(source, name)) return name;
  for (let stem = name; /\d$/.test(stem);) if (mentions(source, (stem = stem.slice(0, -1)))) return stem;
  return name;
}

/** Without the variables that the compiler added. */
export function variablesAsWritten(variables: Child[], source: string): Child[] {
  return variables.flatMap((variable) => {
    const name = nameAsWritten(variable.name, source);
    return mentions(source, name) ? [{ ...variable, name, accessor: name }] : [];
  });
}

/** Reads `{ "price": _shop.price }` from the function that mentions each top-level name. */
export function importsAsCompiled(code: string, key: string): Map<string, string> {
  const [, members = ''] =
    new RegExp(`${KEEPER.replace('$', '\\$')}${key}\\s*\\(\\)\\s*\\{\\s*return\\s*\\{([^}]*)`).exec(code) ??
    [];
  const pairs = members.matchAll(
    /([\w$]+)["']?\s*:\s*(?:\(0,\s*)?([\w$]+(?:\(\))?(?:\.[\w$]+|\[["'][^"']+["']\])?)/g,
  );
  return new Map([...pairs].map(([, name, compiled]) => [name!, compiled!]));
}

/** Rewrites the variables in typed code; not the names of members and keys. */
export function asCompiled(code: string, names: Map<string, string>): string {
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
