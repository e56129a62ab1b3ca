// Merges a user's options with cidre.config.json into the loader's settings.
import { existsSync } from 'node:fs';
import { type Config, readConfig } from './config.js';
import { projectRoot, realPath } from './paths.js';
import type { LoaderSettings, PathOverrides, ProbeScope, TestSettings } from './settings.js';

export interface SelectionOptions extends Pick<Config, 'scope' | 'include' | 'exclude' | 'dbg'> {
  all?: boolean;
  live?: boolean;
  tests?: TestSettings;
  /** True for the default size. */
  record?: boolean | number;
  light?: string[];
  pathOverrides?: PathOverrides;
}

/** `FILE[:FUNCTION]`. A Windows drive, or a file's own name, may hold a colon too. */
function parseTarget(spec: string, base: string): [file: string, name: string | null] {
  const [, file, name] = /^(.{2,}):([^:\\/]+)$/.exec(spec) ?? [];
  return file && !existsSync(realPath(spec, base))
    ? [realPath(file, base), name!]
    : [realPath(spec, base), null];
}

const DEFAULT_RECORD = 1_000_000;
const MAX_RECORD = 20_000_000;

function recordSize(record: boolean | number | undefined): number | undefined {
  if (typeof record !== 'number') return record ? DEFAULT_RECORD : undefined;
  if (Number.isInteger(record) && record >= 1 && record <= MAX_RECORD) return record;
  throw new Error(`the record holds 1 to ${MAX_RECORD.toLocaleString('en-US')} values`);
}

/** Lists add to those of the configuration. Its paths are relative to the root, the options' to `cwd`. */
export function resolveSettings(
  options: SelectionOptions,
  workingFolder: string,
  defaultScope: ProbeScope,
): { settings: LoaderSettings; config: Config } {
  const cwd = realPath(workingFolder);
  const root = projectRoot(cwd);
  const config = readConfig(root, cwd);
  const named: LoaderSettings['named'] = {};
  const targets = [
    ...(config.dbg ?? []).map((spec) => parseTarget(spec, root)),
    ...(options.dbg ?? []).map((spec) => parseTarget(spec, cwd)),
  ];
  for (const [file, name] of targets) (named[file] ??= []).push(name);
  const lit = options.light?.map((file) => realPath(file, cwd));
  for (const file of lit ?? []) named[file] ??= [];
  const settings = {
    root,
    cwd,
    scope: options.scope ?? (options.all ? 'project' : (config.scope ?? defaultScope)),
    include: [...(config.include ?? []), ...(options.include ?? [])],
    exclude: [...(config.exclude ?? []), ...(options.exclude ?? [])],
    named,
    breakpoints: {},
    all: options.all ?? false,
    live: options.live || undefined,
    tests: options.tests,
    record: recordSize(options.record),
    lit,
    pathOverrides: options.pathOverrides,
  };
  return { settings, config };
}
