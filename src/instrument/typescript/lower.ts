// Turns into JavaScript the TypeScript and JSX that `in-place` cannot. Babel's core loads only when a file needs it.
import type * as Babel from '@babel/core';
import { decode, type SourceMapMappings } from '@jridgewell/sourcemap-codec';
import { babelLibrary } from '../babel-library.js';
import { isTypeScript } from '../dialect.js';
import type { CompilerOptions } from '../options.js';
import { syntaxPlugins } from '../parse.js';
import { assignedFields } from './assigned-fields.js';
import { hasInterop } from './interop.js';
import { legacyDecorators } from './legacy-decorators.js';
import { namespaces } from './namespaces.js';

export interface LowerOptions {
  filename: string;
  sourceType: 'module' | 'script';
  /** Turn `import` and `export` into `require` and `exports`. */
  toCommonJs: boolean;
  compilerOptions: CompilerOptions;
  /** The code will be evaluated inside some function or class. */
  isSnippet?: boolean;
  /** It will be the body of an async function. */
  allowsAwait?: boolean;
}

function plugin(name: string, options: object = {}): Babel.PluginItem {
  return [babelLibrary(name), options];
}

function jsxOptions({ jsx, jsxFactory, jsxFragmentFactory, jsxImportSource }: CompilerOptions): object {
  const isClassic = jsx?.toLowerCase() === 'react' || (!!jsxFactory && !jsx?.startsWith('react-jsx'));
  const runtime = isClassic
    ? { runtime: 'classic', pragma: jsxFactory, pragmaFrag: jsxFragmentFactory }
    : { runtime: 'automatic', importSource: jsxImportSource };
  return { ...runtime, throwIfNamespace: false, useSpread: true };
}

/** Each plugin takes time to load, so a file gets only those that its text may need. */
function plugins(
  code: string,
  { filename, toCommonJs, compilerOptions: options }: LowerOptions,
): Babel.PluginItem[] {
  const list: Babel.PluginItem[] = [];
  const hasClass = /\bclass\b/.test(code);
  if (isTypeScript(filename)) {
    if (hasClass && options.experimentalDecorators) list.push([legacyDecorators, { ...options }]);
    if (hasClass && options.useDefineForClassFields === false) list.push(assignedFields);
    if (/\b(namespace|module)\s+[\w$.]+\s*\{/.test(code)) list.push(namespaces);
    list.push(
      plugin('@babel/plugin-transform-typescript', {
        isTSX: filename.endsWith('x'),
        allowDeclareFields: true,
        onlyRemoveTypeImports: options.verbatimModuleSyntax ?? false,
        jsxPragma: options.jsxFactory,
        jsxPragmaFrag: options.jsxFragmentFactory,
      }),
    );
  }
  const mayDecorate = /(^|[\s({=;])@[\w$(]/.test(code) && !options.experimentalDecorators;
  if (hasClass && (mayDecorate || /\baccessor\s/.test(code)))
    list.push(plugin('@babel/plugin-proposal-decorators', { version: '2023-11' }));
  if (filename.endsWith('x')) list.push(plugin('@babel/plugin-transform-react-jsx', jsxOptions(options)));
  const wraps = hasInterop(code, filename, options);
  const importInterop = (specifier: string): string => (wraps(specifier) ? 'babel' : 'none');
  if (toCommonJs) list.push(plugin('@babel/plugin-transform-modules-commonjs', { importInterop }));
  return list;
}

export function lower(code: string, options: LowerOptions): { code: string; mappings: SourceMapMappings } {
  const babel = babelLibrary('@babel/core') as typeof Babel;
  const result = babel.transformSync(code, {
    filename: options.filename,
    sourceType: options.sourceType,
    babelrc: false,
    configFile: false,
    browserslistConfigFile: false,
    highlightCode: false,
    parserOpts: {
      plugins: syntaxPlugins(options.filename).map((name) =>
        name === 'decorators' && options.compilerOptions.experimentalDecorators ? 'decorators-legacy' : name,
      ),
      allowReturnOutsideFunction: true,
      allowAwaitOutsideFunction: options.allowsAwait,
      allowSuperOutsideMethod: options.isSnippet,
    },
    plugins: plugins(code, options),
    retainLines: !options.isSnippet,
    comments: !options.isSnippet,
    compact: false,
    sourceMaps: true,
    inputSourceMap: false as never,
  })!;
  return { code: result.code!, mappings: decode(result.map!.mappings) };
}
