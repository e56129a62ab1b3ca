// Which files get probes.
import path from 'node:path';
import type Picomatch from 'picomatch';
import { requireLibrary } from './libraries.js';
import { DIST } from './own-files.js';
import { isDependency } from './paths.js';
import type { LoaderSettings } from './settings.js';

/** `marked`: only if the file holds a directive. */
export type Probes = 'always' | 'marked' | 'never';

/** Package managers keep their own code in these, outside any node_modules. */
const TOOL_FILE = /(^|[\\/])(\.yarn[\\/]|\.pnp\.)/;
const HIDDEN_FOLDER = /(^|[\\/])\.[^\\/.][^\\/]*[\\/]/;

export function matcher(globs: string[]): (file: string) => boolean {
  if (globs.length === 0) return () => false;
  const picomatch = requireLibrary('picomatch') as typeof Picomatch;
  // A folder stands for all that is in it.
  const patterns = globs
    .map((glob) => glob.replace(/^\.\/|\/$/g, ''))
    .flatMap((glob) => [glob, `${glob}/**`]);
  return picomatch(patterns, { dot: true });
}

export class Selection {
  private readonly isIncluded: (file: string) => boolean;
  private readonly isExcluded: (file: string) => boolean;

  constructor(private readonly settings: LoaderSettings) {
    this.isIncluded = matcher(settings.include);
    this.isExcluded = matcher(settings.exclude);
  }

  probesFor(file: string): Probes {
    const { root, scope, named, tests } = this.settings;
    if (!path.isAbsolute(file) || file.startsWith(DIST + path.sep)) return 'never';
    if (Object.hasOwn(named, file) || tests?.files.includes(file)) return 'always';
    const relative = path.relative(root, file).replaceAll(path.sep, '/');
    const absolute = file.replaceAll(path.sep, '/');
    if (this.isExcluded(relative) || this.isExcluded(absolute)) return 'never';
    // pnpm keeps a package's real files in node_modules/.pnpm/NAME@VERSION/node_modules/NAME.
    const asInstalled = relative.slice(Math.max(0, relative.lastIndexOf('node_modules/')));
    if ([relative, absolute, asInstalled].some((name) => this.isIncluded(name))) return 'always';
    if (isDependency(relative) || TOOL_FILE.test(relative)) return 'never';
    // Outside the root and any node_modules is a workspace sibling, a linked package or a tool's cache.
    if (relative.startsWith('../') && HIDDEN_FOLDER.test(relative)) return 'marked';
    return scope === 'project' ? 'always' : 'marked';
  }
}
