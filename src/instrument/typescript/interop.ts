import { isTypeScript } from '../dialect.js';
import type { CompilerOptions } from '../options.js';

/** Which imports get interop. Without it, `import * as x` gives the module itself, and `import x` its `default`. */
export function hasInterop(
  code: string,
  filename: string,
  { esModuleInterop = true }: CompilerOptions,
): (specifier: string) => boolean {
  if (!isTypeScript(filename)) return () => true;
  if (esModuleInterop !== 'unset') return () => esModuleInterop;
  // `tsc` would refuse a default import that needs interop, so one that is there is meant for another tool.
  const defaults = Array.from(
    code.matchAll(/\bimport\s+[\w$]+\s*(?:,[^'"]*|\s)from\s*['"]([^'"]+)/g),
    ([, specifier]) => specifier,
  );
  return (specifier) => defaults.includes(specifier);
}
