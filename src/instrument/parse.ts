import { parse, type ParserPlugin } from '@babel/parser';
import type * as t from '@babel/types';
import { isTypeScript } from './dialect.js';
import { InstrumentError, problemAt } from './problem.js';

export type SourceType = 'module' | 'script' | 'commonjs' | 'unambiguous';

export function syntaxPlugins(filename: string): ParserPlugin[] {
  const shared: ParserPlugin[] = ['decoratorAutoAccessors', 'deprecatedImportAssert', 'sourcePhaseImports'];
  if (!isTypeScript(filename)) return [...shared, 'decorators', 'deferredImportEvaluation', 'jsx'];
  // `<T>value` is a cast in a .ts file and an element in a .tsx file.
  return [...shared, 'decorators', 'typescript', ...(filename.endsWith('x') ? (['jsx'] as const) : [])];
}

/** TypeScript's parameter decorators are not standard, but they are no reason to refuse a file. */
const TOLERATED = new Set(['UnsupportedParameterDecorator']);

/** A fragment is statements that stand inside other code. */
export function parseFile(
  source: string,
  filename: string,
  sourceType: SourceType,
  isFragment = false,
): t.File {
  const mayBeCommonJs = isFragment || sourceType === 'commonjs' || sourceType === 'unambiguous';
  try {
    const file = parse(source, {
      sourceType: sourceType === 'commonjs' ? 'script' : sourceType,
      plugins: syntaxPlugins(filename),
      allowReturnOutsideFunction: mayBeCommonJs,
      allowNewTargetOutsideFunction: mayBeCommonJs,
      allowUndeclaredExports: isFragment || isTypeScript(filename),
      ...(isFragment && { allowImportExportEverywhere: true, allowAwaitOutsideFunction: true }),
      createParenthesizedExpressions: true,
      createImportExpressions: true,
      attachComment: false,
      errorRecovery: isTypeScript(filename),
    });
    const fatal = file.errors?.find(({ reasonCode }) => !TOLERATED.has(reasonCode));
    if (fatal) throw fatal;
    return file;
  } catch (error) {
    if (!(error instanceof SyntaxError && 'pos' in error)) throw error;
    throw new InstrumentError('syntax', filename, problemAt(source, Number(error.pos), syntaxMessage(error)));
  }
}

/** Babel's message without the position it appends. */
export function syntaxMessage(error: Error): string {
  return error.message.replace(/ \(\d+:\d+\)$/, '');
}

const TRIVIA = /(?:\s+|\/\/.*|\/\*[^]*?\*\/)*/y;

/** The offset of the first token at or after `offset`. */
export function nextToken(source: string, offset: number): number {
  TRIVIA.lastIndex = offset;
  TRIVIA.exec(source);
  return TRIVIA.lastIndex;
}
