// Between the URLs that V8 knows scripts by and the paths of the user's files.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { fileOfBundlerUrl, overriddenFile } from '../../loader/built/source-paths.js';
import { identityOf, IGNORES_CASE } from '../../project/file-identity.js';
import { realPath } from '../../project/paths.js';
import type { PathOverrides } from '../../project/settings.js';
import { ignore } from '../../system/log.js';

export interface Roots {
  /** With `remoteRoot`: where the files of a program in a container are on this machine. */
  localRoot?: string;
  remoteRoot?: string;
  /** The folder that a page's server serves. */
  webRoot?: string;
  pathOverrides?: PathOverrides;
}

function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

/** V8 takes no flags with a pattern. This one must have no letter in a class or an escape. */
function inAnyCase(pattern: string): string {
  return pattern.replace(
    /\p{Cased_Letter}/gu,
    (letter) => `(?:${letter.toLowerCase()}|${letter.toUpperCase()})`,
  );
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch (error) {
    ignore(error);
    return text;
  }
}

export class PathMapping {
  constructor(
    private readonly cwd: string,
    private readonly roots: Roots = {},
  ) {}

  /** `name` is that of a source in the map at `mapUrl`. */
  sourcePath(name: string, mapUrl: string): string {
    const near = this.toPath(mapUrl);
    const folders = [...(path.isAbsolute(near) ? [path.dirname(near)] : []), ...this.folders];
    const isFile = path.isAbsolute(name) && existsSync(name);
    const url = URL.canParse(name, mapUrl) ? new URL(name, mapUrl).href : name;
    const file =
      overriddenFile(name, this.roots.pathOverrides) ??
      (isFile ? name : (fileOfBundlerUrl(name, folders) ?? this.toPath(url)));
    return path.isAbsolute(file) ? realPath(file) : file;
  }

  /** Where a bundler may have run. */
  private get folders(): string[] {
    return [...new Set([this.roots.webRoot ?? this.cwd, this.roots.localRoot ?? this.cwd, this.cwd])];
  }

  /** A URL that names no file stays as it is. */
  toPath(url: string): string {
    return identityOf(this.asSpelled(url));
  }

  private asSpelled(url: string): string {
    const { localRoot, remoteRoot, webRoot } = this.roots;
    if (/^https?:/.test(url) && URL.canParse(url)) {
      const pathname = decoded(new URL(url).pathname);
      // Vite serves files from outside its root under this prefix, which may follow a base.
      const outside = /\/@fs(\/.*)/.exec(pathname)?.[1];
      if (outside) return path.resolve(outside.replace(/^\/(?=[A-Za-z]:\/)/, ''));
      return webRoot ? path.join(webRoot, pathname.replace(/\/$/, '/index.html')) : url;
    }
    const isUrl = url.startsWith('file:');
    if (localRoot && remoteRoot) {
      const remote = (isUrl ? decoded(url.replace(/^file:\/\/|[?#].*/g, '')) : url)
        .replaceAll('\\', '/')
        .replace(/^\/(\w:)/, '$1');
      const prefix = `${remoteRoot.replaceAll('\\', '/').replace(/\/$/, '')}/`;
      if (remote.startsWith(prefix)) return path.join(localRoot, remote.slice(prefix.length));
    }
    try {
      return isUrl ? fileURLToPath(url) : url;
    } catch (error) {
      ignore(error);
      return url;
    }
  }

  /** A pattern for every URL that `file` may be loaded under. */
  toUrlPattern(file: string): string {
    const { localRoot, remoteRoot, webRoot } = this.roots;
    const under = (root: string): string | undefined => {
      const relative = path.relative(root, file);
      return relative.startsWith('..') || path.isAbsolute(relative)
        ? undefined
        : relative.replaceAll(path.sep, '/');
    };
    const spellings = (text: string): string =>
      `(${[...new Set([text, encodeURI(text)])].map(escapeRegExp).join('|')})`;
    const patterns = [
      escapeRegExp(file),
      escapeRegExp(pathToFileURL(file).href),
      `file:///?${spellings(file.replaceAll(path.sep, '/'))}`,
    ];
    const remote = localRoot && remoteRoot && under(localRoot);
    if (remote)
      patterns.push(
        `(file:///?)?${spellings(`${remoteRoot.replaceAll('\\', '/').replace(/\/$/, '')}/${remote}`)}`,
      );
    const served = webRoot && under(webRoot);
    if (served) patterns.push(`https?://[^/]+/${spellings(served)}`);
    const pattern = `^(${patterns.join('|')})([?#].*)?$`;
    return IGNORES_CASE ? inAnyCase(pattern) : pattern;
  }
}
