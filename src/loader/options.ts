// Merges a user's options with cidre.config.json into the loader's settings.
import { existsSync } from 'node:fs';
import { type Config, readConfig } from './config.js';
import { projectRoot, realPath } from './paths.js';
import type { LoaderSettings, Scope, TestSettings } from './settings.js';

export interface SelectionOptions extends Pick<Config, 'scope' | 'include' | 'exclude' | 'dbg'> {
  all?: boolean;
  live?: boolean;
  tests?: TestSettings;
}

/** `FILE[:FUNCTION]`. A Windows drive, or a file's own name, may hold a colon too. */
function parseTarget(spec: string, base: string): [file: string, name: string | null] {
  const [, file, name] = /^(.{2,}):([^:\\/]+)$/.exec(spec) ?? [];
  return file && !existsSync(realPath(spec, base))
    ? [realPath(file, base), name!]
    : [realPath(spec, base), null];
}

/** Lists add to those of the configuration. Its paths are relative to the root, the options' to `cwd`. */
export function resolveSettings(
  options: SelectionOptions,
  workingFolder: string,
  defaultScope: Scope,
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
  };
  return { settings, config };
}
