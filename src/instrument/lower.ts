// Turns TypeScript and JSX into JavaScript. Babel's core loads only when a file needs it.
import { createRequire } from 'node:module';
import type * as Babel from '@babel/core';
import { decode, type SourceMapMappings } from '@jridgewell/sourcemap-codec';
import { isTypeScript } from './dialect.js';
import { syntaxPlugins } from './parse.js';

const require = createRequire(import.meta.url);

/** The compiler options of a tsconfig.json that change what the code does. */
export interface CompilerOptions {
  experimentalDecorators?: boolean;
  emitDecoratorMetadata?: boolean;
  useDefineForClassFields?: boolean;
  verbatimModuleSyntax?: boolean;
  jsx?: string;
  jsxFactory?: string;
  jsxFragmentFactory?: string;
  jsxImportSource?: string;
}

export interface LowerOptions {
  filename: string;
  sourceType: 'module' | 'script';
  /** Turn `import` and `export` into `require` and `exports`. */
  toCommonJs: boolean;
  compilerOptions: CompilerOptions;
  /** The code will be evaluated inside some function or class. */
  isSnippet?: boolean;
}

function plugin(name: string, options: object = {}): Babel.PluginItem {
  return [require(name), options];
}

function plugins({ filename, toCommonJs, compilerOptions: options }: LowerOptions): Babel.PluginItem[] {
  const list: Babel.PluginItem[] = [];
  if (isTypeScript(filename)) {
    list.push(
      plugin('@babel/plugin-transform-typescript', {
        isTSX: filename.endsWith('x'),
        allowDeclareFields: options.useDefineForClassFields ?? true,
        onlyRemoveTypeImports: options.verbatimModuleSyntax ?? false,
      }),
    );
  }
  if (toCommonJs) list.push(plugin('@babel/plugin-transform-modules-commonjs'));
  return list;
}

export function lower(code: string, options: LowerOptions): { code: string; mappings: SourceMapMappings } {
  const babel = require('@babel/core') as typeof Babel;
  const result = babel.transformSync(code, {
    filename: options.filename,
    sourceType: options.sourceType,
    babelrc: false,
    configFile: false,
    browserslistConfigFile: false,
    highlightCode: false,
    parserOpts: {
      plugins: syntaxPlugins(options.filename),
      allowReturnOutsideFunction: true,
      allowSuperOutsideMethod: options.isSnippet,
    },
    plugins: plugins(options),
    retainLines: !options.isSnippet,
    comments: !options.isSnippet,
    compact: false,
    sourceMaps: true,
    inputSourceMap: false as never,
  })!;
  return { code: result.code!, mappings: decode(result.map!.mappings) };
}
