// From the globs of `--skip-files` to patterns that the runtime can test too.
import path from 'node:path';
import type Picomatch from 'picomatch';
import { IGNORES_CASE, slashedGlob } from '../../project/file-identity.js';
import { folded } from '../../runtime/files/folded-path.js';
import type { SkipPatterns } from '../../runtime/files/skipped-files.js';
import { requireLibrary } from '../../system/libraries.js';

/** A glob is relative to the root, unless it is absolute or starts with `**`. After `!`, it makes an exception. */
export function skipPatterns(globs: string[], root: string): SkipPatterns {
  // Node's own code is never a stop anyway.
  return globs
    .filter((glob) => !glob.includes('<node_internals>'))
    .flatMap((glob) => {
      const picomatch = requireLibrary('picomatch') as typeof Picomatch;
      const isSkipped = !glob.startsWith('!');
      const bare = slashedGlob(glob).replace(/^!?(\.\/)?|\/$/g, '');
      const base = `${root.replaceAll(path.sep, '/').replace(/\/$/, '')}/`;
      // The root may hold characters that mean something in a glob.
      const relative = (IGNORES_CASE ? folded(bare).startsWith(folded(base)) : bare.startsWith(base))
        ? bare.slice(base.length)
        : bare;
      const prefix =
        path.isAbsolute(relative) || relative.startsWith('**')
          ? ''
          : base.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
      // A folder stands for all that is in it.
      return [relative, `${relative}/**`].map((each) => ({
        source: picomatch.makeRe(each, { dot: true }).source.replace(/^\^/, () => `^${prefix}`),
        isSkipped,
        ignoresCase: IGNORES_CASE,
      }));
    });
}
