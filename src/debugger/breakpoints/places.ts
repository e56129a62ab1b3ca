// Places as people type them: `FILE:LINE:COL` or a function, and breakpoints with a condition.
import { holdsCode } from '../../instrument/dialect.js';
import type { BreakpointRequest } from './breakpoints.js';
import type { Finder } from './finder.js';

export interface TypedPlace {
  path: string;
  line: number;
  column?: number;
  /** Of the function that starts on that line, if the place was given as one. */
  functionName?: string;
}

export interface PlaceContext {
  finder: Finder;
  /** Without it, a line needs its file. */
  currentFile?: string;
  /** What a file's path starts from, if not the working folder. */
  base?: string;
}

const NAME = String.raw`#?[\p{ID_Start}$_][\p{ID_Continue}$]*`;
const FUNCTION = new RegExp(String.raw`^(?:(.+):)?(${NAME}(?:\.${NAME})*)$`, 'u');

/** `[FILE:]LINE[:COL]` */
export function parseLinePlace(
  text: string,
  { finder, currentFile, base }: PlaceContext,
  others = '',
): TypedPlace {
  const [, file, line, column] = /^(?:(?!\d+(?::\d+)?$)(.+?):)?(\d+)(?::(\d+))?$/.exec(text.trim()) ?? [];
  const path = file ? finder.file(file, base) : currentFile;
  if (!line || !path)
    throw new Error(
      `"${text}" is not a place; write ${currentFile ? '[FILE:]' : 'FILE:'}LINE[:COL]${others}`,
    );
  if (Number(line) === 0 || Number(column) === 0) throw new Error(`"${text}": lines and columns start at 1`);
  return { path, line: Number(line), column: column ? Number(column) : undefined };
}

/** `[FILE:]LINE[:COL]` or `[FILE:]FUNCTION` */
export function parsePlace(text: string, context: PlaceContext): TypedPlace {
  const [, file, name] = FUNCTION.exec(text.trim()) ?? [];
  if (!name || (!file && holdsCode(name))) return parseLinePlace(text, context, ' or [FILE:]FUNCTION');
  const { finder, base } = context;
  const { path, line, name: functionName } = finder.function(name, file && finder.file(file, base));
  return { path, line, functionName };
}

/** `PLACE [when COND]` */
export function parseBreakpoint(text: string, context: PlaceContext): BreakpointRequest {
  const [, typed = text, condition] = /^(.*?[\p{ID_Continue}$])\s+when(?![\w$])([^]*)$/iu.exec(text) ?? [];
  if (condition?.trim() === '') throw new Error(`"${text}": when needs a condition`);
  const place = parsePlace(typed, context);
  return { ...place, line: place.functionName ? undefined : place.line, condition: condition?.trim() };
}
