// Babel is hundreds of files, which take half a second to load. As one bundle with its bytecode, it takes a tenth of that.
import { CachedBundle } from './code-cache.js';

let bundle: CachedBundle<Record<string, () => unknown>> | undefined;
const used = new Set<string>();

export function babelLibrary(name: string): unknown {
  used.add(name);
  return (bundle ??= new CachedBundle('babel')).exports[name]!();
}

/** Call once Babel has done some work. */
export function keepBabelCode(): void {
  bundle?.keep([...used]);
}
