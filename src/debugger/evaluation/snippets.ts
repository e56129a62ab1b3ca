// Code that the user types: an expression to evaluate, a condition, a part of a log message.
import vm from 'node:vm';
import { isComponent, isTypeScript } from '../../instrument/dialect.js';
import { ignore } from '../../system/log.js';

/** Private names are valid only inside their class, which a check outside the program does not have. */
function syntaxErrorIn(code: string, mayAwait = false): string | undefined {
  try {
    vm.compileFunction(
      `(class extends Object { ${mayAwait ? 'async ' : ''}m() { ${code.replace(/#(?=[\p{ID_Start}$_])/gu, '_')}\n} })`,
    );
    return undefined;
  } catch (strictError) {
    try {
      vm.compileFunction(code);
      return undefined;
    } catch (error) {
      ignore(error);
      return (strictError as Error).message;
    }
  }
}

/** Undefined if the code is not TypeScript either. */
async function stripTypes(code: string, allowsAwait = false): Promise<string | undefined> {
  const { lower } = await import('../../instrument/typescript/lower.js');
  try {
    const options = {
      filename: 'snippet.ts',
      sourceType: 'script',
      toCommonJs: false,
      isSnippet: true,
    } as const;
    return lower(code, { ...options, allowsAwait, compilerOptions: {} }).code;
  } catch (error) {
    ignore(error);
    return undefined;
  }
}

/** In TypeScript, `f<T>(x)` is a call, although it also parses as two comparisons. */
export function mayHoldTypes(code: string, file: string): boolean {
  return (isTypeScript(file) || isComponent(file)) && /<[^]*>\s*\(/.test(code);
}

/** JavaScript for statements that may use TypeScript's syntax. Bad syntax is left for V8 to report. */
export async function toStatements(text: string, file: string): Promise<string> {
  // As at any prompt, `{ a: 1 }` is an object and not a block.
  const isObject =
    /^\s*\{[^]*\}\s*$/.test(text) && (/^\s*\{\s*\w+\s*:/.test(text) || !syntaxErrorIn(`(${text}\n)`, true));
  const code = isObject ? `(${text}\n)` : text;
  return syntaxErrorIn(code, true) || mayHoldTypes(code, file)
    ? ((await stripTypes(code, true)) ?? code)
    : code;
}

export function isOneExpression(code: string): boolean {
  return !!code.trim() && !syntaxErrorIn(`(${code}\n)`) && !syntaxErrorIn(`[${code}\n]`);
}

/** JavaScript for one expression, in parentheses. Throws if the text is not one. */
export async function toExpression(text: string, file: string): Promise<string> {
  // One line if it can be, so that it can be compiled into a file without moving the rest.
  const code = syntaxErrorIn(`(${text})`) ? `(${text}\n)` : `(${text})`;
  // The second form catches text that closes the parenthesis itself.
  const error = syntaxErrorIn(code) ?? syntaxErrorIn(`[${text}\n]`);
  const stripped = error || mayHoldTypes(text, file) ? await stripTypes(`[${code}]`) : undefined;
  if (stripped) return `(${stripped.trim().slice(1, -'];'.length).trim()})`;
  if (error)
    throw new Error(
      `"${text}" does not parse: ${/^Unexpected token '[)\]]'$/.test(error) ? 'it is incomplete or unbalanced' : error}`,
    );
  return code;
}

export function namesIn(code: string): Set<string> {
  return new Set(code.match(/(?<![\p{ID_Continue}$#]|(?<!\.\.)\.)[\p{ID_Start}$_][\p{ID_Continue}$]*/gu));
}

export function mayAssign(code: string): boolean {
  return /(?<![=!<>])=(?![=>])|<<=|>>=|\+\+|--/.test(code);
}
