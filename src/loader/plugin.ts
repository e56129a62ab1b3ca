// What the Vite and Babel plugins share: a loader with the session's settings, or else the project's.
import { isSourceFile } from '../instrument/dialect.js';
import { type SourceMap, splitInlineMap } from '../instrument/inline-map.js';
import { Loader } from './loader.js';
import { resolveSettings } from './options.js';
import { realPath } from './paths.js';
import { report } from './report.js';
import { type LoaderSettings, SETTINGS_VARIABLE } from './settings.js';

/** The command line's options of the same names. Under `cidre -- COMMAND`, the command line's own apply. */
export interface PluginOptions {
  scope?: 'project' | 'marked';
  include?: string[];
  exclude?: string[];
}

/** Undefined leaves the file as it is. Types and JSX stay, for the tool's own transforms. */
export type Instrumenter = (file: string, source: string) => { code: string; map: SourceMap } | undefined;

export function pluginInstrumenter({ scope, include, exclude }: PluginOptions, root: string): Instrumenter {
  const session = process.env[SETTINGS_VARIABLE];
  const settings = session
    ? (JSON.parse(session) as { loader: LoaderSettings }).loader
    : resolveSettings({ scope, include, exclude }, root, 'project').settings;
  const loader = new Loader(settings, report);
  return (file, source) => {
    const loaded = isSourceFile(file)
      ? loader.load(realPath(file), source, { via: 'import', keepSyntax: true })
      : undefined;
    return loaded && loaded.code !== source ? splitInlineMap(loaded.code) : undefined;
  };
}
