// Places as people type them: `FILE:LINE:COL`, and breakpoints with a condition.
import { realPath } from '../../loader/paths.js';
import type { BreakpointRequest } from './breakpoints.js';

export interface TypedPlace {
  path: string;
  line: number;
  column?: number;
}

/** `[FILE:]LINE[:COL]`. Without `currentFile`, the file is required. */
export function parsePlace(text: string, cwd: string, currentFile?: string): TypedPlace {
  const [, file, line, column] = /^(?:(?!\d+(?::\d+)?$)(.+?):)?(\d+)(?::(\d+))?$/.exec(text.trim()) ?? [];
  const path = file ? realPath(file, cwd) : currentFile;
  if (!line || !path)
    throw new Error(`"${text}" is not a place; write ${currentFile ? '[FILE:]' : 'FILE:'}LINE[:COL]`);
  if (Number(line) === 0 || Number(column) === 0) throw new Error(`"${text}": lines and columns start at 1`);
  return { path, line: Number(line), column: column ? Number(column) : undefined };
}

/** `[FILE:]LINE[:COL] [when COND]` */
export function parseBreakpoint(text: string, cwd: string, currentFile?: string): BreakpointRequest {
  const [, place = text, condition] = /^(.*?\d)\s+when(?![\w$])([^]*)$/i.exec(text) ?? [];
  if (condition?.trim() === '') throw new Error(`"${text}": when needs a condition`);
  return { ...parsePlace(place, cwd, currentFile), condition: condition?.trim() };
}
