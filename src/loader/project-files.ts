// What package.json and tsconfig.json say about a source file.
import fs from 'node:fs';
import path from 'node:path';
import type * as GetTsconfig from 'get-tsconfig';
import { withoutByteOrderMark } from '../instrument/dialect.js';
import type { CompilerOptions } from '../instrument/lower.js';
import { requireLibrary } from './libraries.js';

const { readFileSync } = fs;

export type PackageType = 'module' | 'commonjs' | undefined;

interface TypeScriptProject {
  compilerOptions: CompilerOptions;
  /** The files that `paths` and `baseUrl` offer for a specifier. */
  aliases(specifier: string): string[];
}

export class ProjectFiles {
  private readonly types = new Map<string, PackageType>();
  private readonly projects = new Map<string, TypeScriptProject>();
  private readonly tsconfigCache = new Map<string, string>();

  /** The format that the file's extension or package fixes, if either does. */
  declaredFormat(file: string): PackageType {
    if (/\.m[jt]s$/.test(file)) return 'module';
    return /\.c[jt]s$/.test(file) ? 'commonjs' : this.packageType(path.dirname(file));
  }

  private packageType(folder: string): PackageType {
    if (!this.types.has(folder)) this.types.set(folder, this.readPackageType(folder));
    return this.types.get(folder);
  }

  private readPackageType(folder: string): PackageType {
    if (path.basename(folder) === 'node_modules') return undefined;
    const file = path.join(folder, 'package.json');
    if (!fs.existsSync(file))
      return folder === path.dirname(folder) ? undefined : this.packageType(path.dirname(folder));
    try {
      const { type } = JSON.parse(withoutByteOrderMark(readFileSync(file, 'utf8'))) as { type?: unknown };
      return type === 'module' || type === 'commonjs' ? type : undefined;
    } catch {
      // Node reports a broken package.json itself.
      return undefined;
    }
  }

  /** Throws if the nearest tsconfig.json, or one that it extends, cannot be read. */
  typeScriptProject(file: string): TypeScriptProject {
    const folder = path.dirname(file);
    if (!this.projects.has(folder)) this.projects.set(folder, this.readProject(folder));
    return this.projects.get(folder)!;
  }

  private readProject(folder: string): TypeScriptProject {
    const { getTsconfig, createPathsMatcher } = requireLibrary('get-tsconfig') as typeof GetTsconfig;
    const found = getTsconfig(folder, 'tsconfig.json', this.tsconfigCache);
    const options = found?.config.compilerOptions ?? {};
    const isOldTarget = !!options.target && /^es(3|5|6|201\d|202[01])$/i.test(options.target);
    return {
      compilerOptions: {
        experimentalDecorators: options.experimentalDecorators,
        emitDecoratorMetadata: options.emitDecoratorMetadata,
        useDefineForClassFields: options.useDefineForClassFields ?? !isOldTarget,
        strictNullChecks: options.strictNullChecks ?? options.strict,
        verbatimModuleSyntax: options.verbatimModuleSyntax,
        jsx: options.jsx,
        jsxFactory: options.jsxFactory,
        jsxFragmentFactory: options.jsxFragmentFactory,
        jsxImportSource: options.jsxImportSource,
      },
      aliases: (found && createPathsMatcher(found)) ?? (() => []),
    };
  }
}
