// A debugger command that is given at a prompt, where there is no stop to supply the current file.
import { SCRATCH } from '../resident/contract.js';
import type { Workspace } from './workspace.js';

/** `light` with no file means the current module. */
export function inModule(line: string, { live, module }: Workspace): string {
  if (line.trim() !== 'light') return line;
  const file = live.fileOf(module);
  if (file === SCRATCH) throw new Error(`${module} belongs to no file; name the one to light`);
  return `light ${file}`;
}
