// The bundles get `system/bundled-babel.ts` in place of this file, and of each import of Babel.
import { createRequire } from 'node:module';

/** Loads a part of Babel when it is first needed. */
export const babelLibrary: (name: string) => unknown = createRequire(import.meta.url);
