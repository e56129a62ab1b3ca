// Gives probes to a file that a compiler or a bundler has built, through its source map.
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { isInstrumentedCode } from '../../instrument/dialect.js';
import { sourceMapUrl } from '../../instrument/inline-map.js';
import { isLarge } from '../../instrument/limits.js';
import { holdsDirective, mayHoldDirective } from '../../instrument/marks/directive-words.js';
import type { CompileOptions, Marking, Original } from '../../instrument/options.js';
import type { Problem } from '../../instrument/problem.js';
import type { FileSelection, Probes } from '../../project/file-selection.js';
import { displayPath } from '../../project/paths.js';
import type { ProjectFiles } from '../../project/project-files.js';
import type { LoaderSettings } from '../../project/settings.js';
import { log } from '../../system/log.js';
import type { LoadContext, Loaded } from '../loaded.js';
import { evaluatesModules, withEvaluatedModules } from './evaluated.js';
import {
  type FoundSource,
  isSameText,
  readSources,
  sourceFile,
  type Sources,
  textOnDisk,
} from './sources.js';

interface OutputLoader {
  readonly settings: LoaderSettings;
  readonly project: ProjectFiles;
  readonly selection: FileSelection;
  markingFor(file: string, probes: Probes): Marking;
  compileOutput(file: string, code: string, options: CompileOptions): Loaded | undefined;
  explain(file: string, source: string, hasProbes: boolean): void;
  warn(warning: Problem): void;
}

export class Outputs {
  constructor(private readonly loader: OutputLoader) {}

  /** `source` means that the file shows no sign of having been built. Undefined leaves it as it is. */
  load(file: string, code: string, context: LoadContext): Loaded | 'source' | undefined {
    const { named, withBreakpoints } = this.loader.settings;
    const evaluates = evaluatesModules(code);
    const sources = evaluates ? undefined : this.sourcesOf(file, code);
    if (!evaluates && !sources) return 'source';
    const [only] = sources?.list.length === 1 ? sources.list : [];
    if (only && (!only.path || (only.path === file && !context.isCompiled))) return 'source';
    // The user has pointed at the built text itself.
    if (!only && named[file]?.length) return 'source';
    if (only?.path !== file && withBreakpoints?.includes(file))
      return void log('file', `${file}: no probes, so that its own breakpoints hold`);
    const sourceType = context.isCompiled
      ? undefined
      : (this.loader.project.declaredFormat(file) ?? context.format);
    if (sources) return this.instrument(file, code, sources, { sourceType });

    const woven = withEvaluatedModules(code, (module, url) => {
      const found = this.sourcesOf(file, module) ?? this.unmapped(file, url);
      return this.instrument(file, module, found, { sourceType: 'script' }, url)?.code;
    });
    return woven === code ? undefined : { code: woven, format: sourceType ?? 'commonjs' };
  }

  private sourcesOf(file: string, code: string): Sources | undefined {
    const url = sourceMapUrl(code);
    try {
      return url ? readSources(file, url, this.loader.settings) : undefined;
    } catch (error) {
      const { code: cause, message } = error as NodeJS.ErrnoException;
      log('file', `${file}: its source map cannot be read: ${message}`);
      // Packages are often shipped without the maps that they name.
      if (cause !== 'ENOENT')
        this.loader.warn({
          file,
          message: `its source map cannot be read (${message}), so marks in its sources cannot stop`,
        });
      return undefined;
    }
  }

  private unmapped(file: string, url: string): Sources {
    const source = sourceFile(url, pathToFileURL(file), [path.dirname(file), this.loader.settings.root]);
    return { list: [{ path: source, content: undefined, isIgnored: false }] };
  }

  /** `scriptName` is for code that the file evaluates. */
  instrument(
    file: string,
    code: string,
    { list, sections }: Sources,
    options: Pick<CompileOptions, 'sourceType' | 'keepSyntax'>,
    scriptName?: string,
  ): Loaded | undefined {
    if (isInstrumentedCode(code)) return undefined;
    const isBundle = list.length > 1 || !!scriptName;
    const originals = list.map((source) => this.originalOf(file, source, isBundle));
    const chosen = originals.flatMap((original) => original?.path ?? []);
    log(
      'file',
      `${scriptName ?? file}: built from ${list.length} sources; probes for ${chosen.join(', ') || 'none'}`,
    );
    if (chosen.length === 0) return undefined;
    return this.loader.compileOutput(file, code, {
      ...options,
      filename: file,
      built: { sections, originals, isBundle, scriptName },
    });
  }

  private originalOf(
    built: string,
    { path: file, content, isIgnored }: FoundSource,
    isBundle: boolean,
  ): Original | null {
    if (!file) return null;
    const { selection, settings } = this.loader;
    const isNamed = Object.hasOwn(settings.named, file);
    const probes = selection.probesFor(!isBundle && Object.hasOwn(settings.named, built) ? built : file);
    if (probes === 'never' || probes === 'mapped') return null;
    const onDisk = textOnDisk(file);
    // What a bundler has made up has a name too, and no file.
    const source = isBundle && onDisk === undefined ? undefined : (content ?? onDisk);
    if (source === undefined) return null;
    if (onDisk !== undefined && (isNamed || holdsDirective(onDisk)) && !isSameText(onDisk, source)) {
      const cause = `${displayPath(built, settings.cwd)} was built from another text of this file, so its marks may be missed or stop on other lines`;
      this.loader.warn({ file, message: `${cause}; build it again, with source maps on at each step` });
    }
    if (isLarge(source) && selection.probesFor(file, source) === 'mapped') {
      this.loader.explain(file, source, false);
      return null;
    }
    const isWanted = (probes === 'always' && (!isIgnored || isNamed)) || mayHoldDirective(source);
    return isWanted ? { ...this.loader.markingFor(file, probes), path: file, source } : null;
  }
}
