// Which files get probes.
import path from 'node:path';
import type Picomatch from 'picomatch';
import { isLarge, LARGE } from '../instrument/limits.js';
import { holdsDirective } from '../instrument/marks/directive-words.js';
import { requireLibrary } from '../system/libraries.js';
import { DIST } from '../system/own-files.js';
import { identityOf, IGNORES_CASE, slashedGlob } from './file-identity.js';
import { isDependency } from './paths.js';
import type { LoaderSettings } from './settings.js';

/** `marked`: only if the file holds a directive. `mapped`: only for the sources that its map names. */
export type Probes = 'always' | 'marked' | 'mapped' | 'never';

/** Package managers keep their own code in these, outside any node_modules. */
const TOOL_FILE = /(^|[\\/])(\.yarn[\\/]|\.pnp\.)/;
const HIDDEN_FOLDER = /(^|[\\/])\.[^\\/.][^\\/]*[\\/]/;
/** Frameworks build into these, some of it without maps. */
const BUILD_FOLDER =
  /(^|\/)\.(next|nuxt|nitro|output|svelte-kit|astro|react-router|vinxi|angular|vercel|netlify|turbo|parcel-cache)\//;

export function globMatcher(globs: string[]): (file: string) => boolean {
  if (globs.length === 0) return () => false;
  const picomatch = requireLibrary('picomatch') as typeof Picomatch;
  // A folder stands for all that is in it.
  const patterns = globs
    .map((glob) => slashedGlob(glob).replace(/^\.\/|\/$/g, ''))
    .flatMap((glob) => [glob, `${glob}/**`]);
  return picomatch(patterns, { dot: true, nocase: IGNORES_CASE });
}

export class FileSelection {
  private readonly isIncluded: (file: string) => boolean;
  private readonly isExcluded: (file: string) => boolean;

  constructor(private readonly settings: LoaderSettings) {
    this.isIncluded = globMatcher(settings.include);
    this.isExcluded = globMatcher(settings.exclude);
  }

  /** Without `source`, the file is taken to be of a usual size. */
  probesFor(file: string, source = ''): Probes {
    return this.decide(file, source)[0];
  }

  reasonFor(file: string, source = ''): string {
    return this.decide(file, source)[1];
  }

  private decide(file: string, source: string): [Probes, reason: string] {
    const { root, scope, named, tests, all, lit } = this.settings;
    if (!path.isAbsolute(file) || file.startsWith(identityOf(DIST) + path.sep))
      return ['never', "it is not the project's"];
    if (Object.hasOwn(named, file) || tests?.files.includes(file)) return ['always', 'an option names it'];
    const relative = path.relative(root, file).replaceAll(path.sep, '/');
    const absolute = file.replaceAll(path.sep, '/');
    if (this.isExcluded(relative) || this.isExcluded(absolute)) return ['never', '"exclude" leaves it out'];
    // pnpm keeps a package's real files in node_modules/.pnpm/NAME@VERSION/node_modules/NAME.
    const asInstalled = relative.slice(Math.max(0, relative.lastIndexOf('node_modules/')));
    if ([relative, absolute, asInstalled].some((name) => this.isIncluded(name)))
      return ['always', '"include" takes it in'];
    if (isDependency(relative) || TOOL_FILE.test(relative))
      return ['never', 'it is a dependency; see --include'];
    if (BUILD_FOLDER.test(relative)) return ['mapped', 'it is in a build folder'];
    // Outside the root and any node_modules is a workspace sibling, a linked package or a tool's cache.
    if (relative.startsWith('../') && HIDDEN_FOLDER.test(relative))
      return ['marked', 'it is in a hidden folder outside the project'];
    if (scope === 'project' && isLarge(source) && !all && !lit?.includes(file) && !holdsDirective(source))
      return ['mapped', LARGE];
    return [scope === 'project' ? 'always' : 'marked', `the scope is ${scope}`];
  }
}
