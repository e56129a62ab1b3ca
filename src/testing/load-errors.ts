// Finds the place of an error that kept a test file from loading. Runners often give none.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { isSourceFile, withoutByteOrderMark } from '../instrument/dialect.js';
import { parseFile } from '../instrument/parse.js';
import { InstrumentError } from '../instrument/problem.js';
import { importGraph, importsOf } from './imports.js';
import type { TestError } from './types.js';

const MISSING = /(?:find (?:module|package)|resolve import|load url) ['"]?([^'"\s]+)/;

function syntaxError(file: string): Partial<TestError> | undefined {
  try {
    parseFile(withoutByteOrderMark(readFileSync(file, 'utf8')), file, 'unambiguous');
  } catch (error) {
    if (!(error instanceof InstrumentError)) return undefined;
    const { message, line = 1, column = 1 } = error.problem;
    return { type: 'SyntaxError', message, frames: [{ function: '', file, line, column }] };
  }
  return undefined;
}

function missingImport(file: string, missing: string): Partial<TestError> | undefined {
  const found = importsOf(file).find(
    ({ specifier }) => specifier === missing || path.resolve(path.dirname(file), specifier) === missing,
  );
  return found && { frames: [{ function: '', file, line: found.line, column: 1 }] };
}

export function withPlace(error: TestError, testFile: string): TestError {
  const [, missing] = MISSING.exec(error.message) ?? [];
  if (!missing && !/syntax|parse|transform/i.test(error.type + error.message)) return error;
  for (const file of [...importGraph([testFile]).keys()].filter(isSourceFile)) {
    const found = missing ? missingImport(file, missing) : syntaxError(file);
    if (found) return { ...error, ...found };
  }
  return error;
}
