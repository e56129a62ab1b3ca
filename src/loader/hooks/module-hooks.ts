// Node's ES module hooks. The same logic serves the synchronous hooks and those of the hooks thread.
import { Buffer } from 'node:buffer';
import fs from 'node:fs';
import {
  createRequire,
  type LoadFnOutput,
  type LoadHookContext,
  type ResolveFnOutput,
  type ResolveHookContext,
} from 'node:module';
import path from 'node:path';
import process from 'node:process';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { needsLowering } from '../../instrument/dialect.js';
import { inlineSourceMap, splitInlineMap } from '../../instrument/inline-map.js';
import { resolveFromTypeScript } from '../../project/resolve-imports.js';
import { VERSION_QUERY } from '../../runtime/contract.js';
import { isLoaderOutput } from '../built/sources.js';
import type { Loader } from '../loader.js';
import type { Tracker } from '../module-graph.js';

const { readFileSync } = fs;

function pathOf(url: string | undefined): string | undefined {
  return url?.startsWith('file:') ? fileURLToPath(url) : undefined;
}

/** `require` goes through the synchronous hooks too, and has a hook of its own. */
function isRequire({ conditions }: { conditions?: Iterable<string> }): boolean {
  return [...(conditions ?? [])].includes('require');
}

/** Node's own resolver gives TypeScript another format, or none. So a tool such as tsx will compile this. */
function isClaimed({ format }: LoadHookContext): boolean {
  return format === 'module' || format === 'commonjs';
}

export class ModuleHooks {
  constructor(
    private readonly loader: Loader,
    private readonly tracker?: Tracker,
  ) {}

  /** The specifier that Node should resolve instead. */
  redirect(specifier: string, context: ResolveHookContext): string {
    const importer = pathOf(context.parentURL);
    const file =
      importer && resolveFromTypeScript(specifier, importer, this.loader.project, context.conditions);
    if (!file) return specifier;
    return isRequire(context) ? file : pathToFileURL(file).href;
  }

  /** A file that has been unloaded gets a new URL. */
  resolved(context: ResolveHookContext, result: ResolveFnOutput): ResolveFnOutput {
    const { parentURL = '' } = context;
    const file = this.tracker && pathOf(result.url);
    if (!file) return result;
    const importer = pathOf(parentURL);
    if (importer) this.tracker.importing(importer, file);
    const version = isRequire(context) ? undefined : this.tracker.versionOf(file);
    if (!version || VERSION_QUERY.test(result.url)) return result;
    const url = new URL(result.url);
    url.search += `${url.search && '&'}cidre=${version}`;
    return { ...result, url: url.href };
  }

  /** Loads what Node cannot. Every file comes here first. */
  loadLowered(url: string, context: LoadHookContext): LoadFnOutput | undefined {
    const file = pathOf(url);
    if (file && !isRequire(context)) this.tracker?.loading(file, 'import');
    if (!file || !needsLowering(file) || isClaimed(context)) return undefined;
    // Another tool's `require` hook expects the source.
    if (isRequire(context) && path.extname(file) in createRequire(url).extensions) return undefined;
    const via = isRequire(context) ? 'require' : 'import';
    const { code, format } = this.loader.load(file, readFileSync(file, 'utf8'), { via })!;
    return { source: code, format, shortCircuit: true };
  }

  /** CommonJS is left to `require`'s hook, so that Node finds its named exports in the original text. */
  instrument(url: string, context: LoadHookContext, loaded: LoadFnOutput): LoadFnOutput {
    const file = pathOf(url);
    const { format } = loaded;
    if (!file || format !== 'module' || isRequire(context) || !this.loader.concerns(file)) return loaded;
    const result = this.loader.load(file, textOf(loaded), {
      via: 'import',
      format,
      keepSyntax: needsLowering(file),
    });
    if (!result) return loaded;
    const isChecked =
      needsLowering(file) && /ts-node/.test(`${process.execArgv} ${process.env.NODE_OPTIONS}`);
    return { ...loaded, source: isChecked ? withoutTypeCheck(result.code) : result.code };
  }

  /** For what a later loader has read and compiled by itself, without asking the ones before it. */
  instrumentOutput(url: string, context: LoadHookContext, loaded: LoadFnOutput): LoadFnOutput {
    const file = pathOf(url);
    const { format } = loaded;
    if (!file || format !== 'module' || isRequire(context) || !this.loader.concerns(file)) return loaded;
    const text = textOf(loaded);
    const result =
      isLoaderOutput(file, text) && this.loader.load(file, text, { via: 'import', format, isCompiled: true });
    return result ? { ...loaded, source: result.code } : loaded;
  }
}

function textOf({ source }: LoadFnOutput): string {
  return typeof source === 'string' ? source : Buffer.from(source as Uint8Array).toString();
}

/** ts-node's loader would type-check the probes. The pragma needs a line of its own; the map moves down. */
function withoutTypeCheck(text: string): string {
  const split = splitInlineMap(text);
  if (!split || text.startsWith('#!')) return text;
  return `// @ts-nocheck\n${split.code}${inlineSourceMap({ ...split.map, mappings: `;${split.map.mappings}` })}`;
}
