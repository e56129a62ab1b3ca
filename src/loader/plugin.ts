// What the plugins for build tools share: a loader with the session's settings, or else the project's.
import { holdsCode, isInstrumentedCode, isSourceFile } from '../instrument/dialect.js';
import { type EncodedSourceMap, splitInlineMap } from '../instrument/inline-map.js';
import { holdsDirective } from '../instrument/marks/directive-words.js';
import { realPath } from '../project/paths.js';
import { resolveSettings } from '../project/resolve-settings.js';
import { type LoaderSettings, SETTINGS_VARIABLE, settingsJson } from '../project/settings.js';
import { outlineOf, type RawMap } from './built/raw-map.js';
import { isSameText, textOnDisk } from './built/sources.js';
import type { Loaded } from './loaded.js';
import { Loader } from './loader.js';

/** The command line's options of the same names. Under `cidre -- COMMAND`, the command line's own apply. */
export interface PluginOptions {
  scope?: 'project' | 'marked';
  include?: string[];
  exclude?: string[];
}

/** Undefined leaves the file as it is. */
export type Transformed = { code: string; map: EncodedSourceMap } | undefined;

export function sessionSettings(): LoaderSettings | undefined {
  const session = settingsJson(process.env[SETTINGS_VARIABLE]);
  return session ? (JSON.parse(session) as { loader: LoaderSettings }).loader : undefined;
}

export class PluginLoader {
  private readonly loader: Loader;

  constructor({ scope, include, exclude }: PluginOptions, root: string) {
    this.loader = new Loader(
      sessionSettings() ?? resolveSettings({ scope, include, exclude }, root, 'project').settings,
    );
  }

  /** Before the tool's own transforms. Types and JSX stay, for those. */
  source(name: string, source: string, { isForBundler = false, isForPage = false } = {}): Transformed {
    if (!isSourceFile(name)) return undefined;
    const file = realPath(name);
    const context = { via: 'import', keepSyntax: true, isForgiving: true, isForBundler } as const;
    return this.result(file, source, this.loader.load(file, source, context), isForPage);
  }

  /** After them. `map` gives their source map, which has no mappings if one of them has dropped it. */
  output(name: string, code: string, map: () => RawMap, isForPage: boolean): Transformed {
    if (isInstrumentedCode(code)) return undefined;
    const file = realPath(name);
    const probes = holdsCode(name) && this.loader.selection.probesFor(file);
    const content = probes === 'always' || probes === 'marked' ? textOnDisk(file) : undefined;
    if (content === undefined) return undefined;
    if (content === code) return this.source(file, code, { isForPage });
    const raw = map();
    const mapped = raw.mappings ? outlineOf(raw) : undefined;
    const own = { path: file, content, isIgnored: false };
    // A tool may name its only source in any way. A map that leads to some other text is of no use.
    const [only, other] = mapped?.sources ?? [];
    const isUsable = only && !other && isSameText(only.content ?? content, content);
    const sources = { list: [own], sections: isUsable ? mapped!.sections : undefined };
    const loaded = this.loader.outputs.instrument(file, code, sources, {
      sourceType: 'module',
      keepSyntax: true,
    });
    return this.result(file, content, loaded, isForPage);
  }

  private result(file: string, source: string, loaded: Loaded | undefined, isForPage: boolean): Transformed {
    if (!loaded || loaded.code === source) return undefined;
    if (isForPage && (holdsDirective(source) || Object.hasOwn(this.loader.settings.named, file)))
      this.loader.tell({ forPage: file });
    return splitInlineMap(loaded.code);
  }
}
