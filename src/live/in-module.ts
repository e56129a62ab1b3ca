// A debugger command that is given at a prompt, where there is no stop to supply the current file.
import { SCRATCH } from '../resident/contract.js';
import type { Workspace } from './workspace.js';

/** `light` with no file, and `break` with only a line, mean the current module. */
export function inModule(line: string, { live, module }: Workspace): string {
  const [, place] = /^\s*break\s+(\d+(?::\d+)?(?:\s[^]*)?)$/.exec(line) ?? [];
  if (line.trim() !== 'light' && !place) return line;
  const file = live.fileOf(module);
  if (file === SCRATCH)
    throw new Error(`${module} belongs to no file; name the one to ${place ? 'break in' : 'light'}`);
  return place ? `break ${file}:${place}` : `light ${file}`;
}
