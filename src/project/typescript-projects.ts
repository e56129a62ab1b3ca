// Finds the tsconfig.json that a file belongs to, and reads it as `tsc` does.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import type * as GetTsconfig from 'get-tsconfig';
import type { CompilerOptions } from '../instrument/options.js';
import { requireLibrary } from '../system/libraries.js';
import { ignore } from '../system/log.js';
import { folderWith } from './paths.js';
import { readText } from './text.js';

const { existsSync, readFileSync } = fs;

export interface TypeScriptProject {
  compilerOptions: CompilerOptions;
  /** The files that `paths` and `baseUrl` offer for a specifier. */
  aliases(specifier: string): string[];
  customConditions: string[];
  /** Where the source of one of its outputs would be. Any other file stays as it is. */
  sourceOf(file: string): string;
}

interface Config {
  project: TypeScriptProject;
  includes(file: string): boolean;
  references: string[];
}

const READ = /^readFileSync:(.*):utf8$/s;

/** get-tsconfig takes every file for UTF-8. It looks in its cache before it reads one, so that can do better. */
class DecodingCache extends Map<string, string> {
  hasRead = false;

  override get(key: string): string | undefined {
    const file = READ.exec(key)?.[1];
    this.hasRead ||= !!file;
    if (file && !this.has(key)) this.set(key, decoded(file));
    return super.get(key);
  }
}

/** `tsc` takes any bytes in a comment. */
function decoded(file: string): string {
  const bytes = readFileSync(file);
  return bytes.includes(0) ? readText(file, path.dirname(file)) : bytes.toString().replace(/^\uFEFF/, '');
}

/** TypeScript 6 has changed the defaults. A project that has none installed gets those of before. */
function hasNewDefaults(tsconfig: string): boolean {
  try {
    const manifest = createRequire(tsconfig).resolve('typescript/package.json');
    return Number.parseInt((JSON.parse(readFileSync(manifest, 'utf8')) as { version: string }).version) >= 6;
  } catch (error) {
    return ignore(error) ?? false;
  }
}

const WITHOUT_CONFIG: TypeScriptProject = {
  compilerOptions: {},
  aliases: () => [],
  customConditions: [],
  sourceOf: (file) => file,
};

export class TypeScriptProjects {
  private readonly configs = new Map<string, Config>();
  private readonly byFile = new Map<string, TypeScriptProject>();
  private readonly cache = new DecodingCache();

  /** Throws if a tsconfig.json, or one that it extends, cannot be read. */
  of(file: string): TypeScriptProject {
    if (!this.byFile.has(file)) {
      const nearest = this.nearest(path.dirname(file));
      const config = nearest && (this.holding(file, nearest, new Set()) ?? this.read(nearest));
      this.byFile.set(file, config ? config.project : WITHOUT_CONFIG);
    }
    return this.byFile.get(file)!;
  }

  private nearest(folder: string): string | undefined {
    const found = folderWith('tsconfig.json', folder);
    return found && path.join(found, 'tsconfig.json');
  }

  /** A solution's tsconfig.json only lists the projects that hold the files. */
  private holding(file: string, tsconfig: string, seen: Set<string>): Config | undefined {
    if (seen.has(tsconfig) || !existsSync(tsconfig)) return undefined;
    seen.add(tsconfig);
    const config = this.read(tsconfig);
    for (const reference of config.references) {
      try {
        const found = this.holding(file, reference, seen);
        if (found) return found;
      } catch (error) {
        // Another project's fault matters only if this file may be that project's.
        if (!config.includes(file))
          throw new Error(
            `${path.relative(path.dirname(tsconfig), reference)}: ${(error as Error).message}`,
            { cause: error },
          );
      }
    }
    return config.includes(file) ? config : undefined;
  }

  private read(tsconfig: string): Config {
    if (!this.configs.has(tsconfig)) this.configs.set(tsconfig, this.parse(tsconfig));
    return this.configs.get(tsconfig)!;
  }

  private parse(tsconfig: string): Config {
    const { parseTsconfig, createPathsMatcher, createFilesMatcher } = requireLibrary(
      'get-tsconfig',
    ) as typeof GetTsconfig;
    const found = { path: tsconfig, config: parseTsconfig(tsconfig, this.cache) };
    if (!this.cache.hasRead && readFileSync(tsconfig).includes(0))
      throw new Error(
        'it is UTF-16, which this version of get-tsconfig gives cidre no way to read; save it as UTF-8',
      );
    const { compilerOptions: options = {}, references = [] } = found.config;
    const folder = path.dirname(tsconfig);
    const isNew = (!options.target || options.esModuleInterop === undefined) && hasNewDefaults(tsconfig);
    const isOldTarget = options.target ? /^es(3|5|6|201\d|202[01])$/i.test(options.target) : !isNew;
    const [outDir, rootDir] = [options.outDir, options.rootDir ?? '.'].map(
      (each) => each && path.resolve(folder, each) + path.sep,
    );
    let matcher: ReturnType<typeof createFilesMatcher> | undefined;
    return {
      includes: (file) => !!(matcher ??= createFilesMatcher(found))(file),
      references: references.map(({ path: name }) =>
        path.resolve(folder, name, name.endsWith('.json') ? '' : 'tsconfig.json'),
      ),
      project: {
        compilerOptions: {
          experimentalDecorators: options.experimentalDecorators,
          emitDecoratorMetadata: options.emitDecoratorMetadata,
          useDefineForClassFields: options.useDefineForClassFields ?? !isOldTarget,
          strictNullChecks: options.strictNullChecks ?? options.strict,
          verbatimModuleSyntax: options.verbatimModuleSyntax,
          esModuleInterop: options.esModuleInterop ?? (isNew || 'unset'),
          jsx: options.jsx,
          jsxFactory: options.jsxFactory,
          jsxFragmentFactory: options.jsxFragmentFactory,
          jsxImportSource: options.jsxImportSource,
        },
        aliases: createPathsMatcher(found) ?? (() => []),
        customConditions: options.customConditions ?? [],
        sourceOf: (file) => (outDir && file.startsWith(outDir) ? rootDir + file.slice(outDir.length) : file),
      },
    };
  }
}
