// Reads cidre.config.json, as editors on any system save it.
import { existsSync } from 'node:fs';
import path from 'node:path';
import type * as Jsonc from 'jsonc-parser';
import { describeProblem, problemAt } from '../instrument/problem.js';
import { requireLibrary } from '../system/libraries.js';
import { displayPath } from './paths.js';
import type { ProbeScope } from './settings.js';
import { readText } from './text.js';

export const CONFIG_FILE = 'cidre.config.json';
const FORMAT_VERSION = 1;

export interface TestConfig {
  runner?: string;
  args?: string[];
  files?: string[];
  naming?: string[];
}

export interface Config {
  scope?: ProbeScope;
  include?: string[];
  exclude?: string[];
  dbg?: string[];
  break?: string[];
  catch?: string;
  skipFiles?: string[];
  refresh?: RefreshConfig;
  test?: TestConfig;
}

export interface RefreshConfig {
  folders?: string[];
  ignore?: string[];
  /** Each is `FILE:FUNCTION`. */
  before?: string[];
  after?: string[];
}

/** A setting, or a section that has settings of its own. */
type Key = { accepts(value: unknown): boolean; expected: string } | { keys: Record<string, Key> };

const isStrings = (value: unknown): boolean =>
  Array.isArray(value) && value.every((item) => typeof item === 'string' && item);
const STRINGS = { accepts: isStrings, expected: 'a list of strings' };

const FUNCTIONS = {
  accepts: (value: unknown) =>
    isStrings(value) && (value as string[]).every((item) => /.:[^:\\/]+$/.test(item)),
  expected: 'a list of strings, each FILE:FUNCTION',
};

const KEYS: Record<string, Key> = {
  $schema: { accepts: (value) => typeof value === 'string', expected: 'a string' },
  version: {
    accepts: (value) => value === FORMAT_VERSION,
    expected: `${FORMAT_VERSION}; a later one needs a newer cidre`,
  },
  scope: { accepts: (value) => value === 'project' || value === 'marked', expected: '"project" or "marked"' },
  include: STRINGS,
  exclude: STRINGS,
  dbg: STRINGS,
  break: STRINGS,
  catch: {
    accepts: (value) => typeof value === 'string' && /^(uncaught|project|all|none)( +when .+)?$/.test(value),
    expected: '"uncaught", "project", "all" or "none", alone or before "when COND"',
  },
  skipFiles: STRINGS,
  refresh: { keys: { folders: STRINGS, ignore: STRINGS, before: FUNCTIONS, after: FUNCTIONS } },
  test: {
    keys: {
      runner: { accepts: (value) => typeof value === 'string', expected: "a runner's name" },
      args: STRINGS,
      files: STRINGS,
      naming: STRINGS,
    },
  },
};

/** Throws an error that names the place if the file is wrong. No file is an empty configuration. */
export function readConfig(root: string, cwd: string): Config {
  const file = path.join(root, CONFIG_FILE);
  if (!existsSync(file)) return {};
  const shown = displayPath(file, cwd);
  const text = readText(file, cwd);
  const fail = (offset: number, message: string): never => {
    throw new Error(describeProblem(shown, problemAt(text, offset, message)));
  };

  const jsonc = requireLibrary('jsonc-parser') as typeof Jsonc;
  const errors: Jsonc.ParseError[] = [];
  const tree = jsonc.parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  if (errors[0])
    fail(
      errors[0].offset,
      `not JSON: ${jsonc
        .printParseErrorCode(errors[0].error)
        .replace(/\B[A-Z]/g, ' $&')
        .toLowerCase()}`,
    );
  const read = (object: Jsonc.Node, keys: Record<string, Key>, section: string): object => {
    if (object.type !== 'object')
      fail(object.offset, section ? `"${section.slice(0, -1)}" must be an object` : 'expected an object');
    const config: Record<string, unknown> = {};
    for (const [key, value] of object.children!.map(({ children }) => children as [Jsonc.Node, Jsonc.Node])) {
      const name = key.value as string;
      const known = Object.keys(keys).filter((each) => each !== '$schema');
      if (!Object.hasOwn(keys, name))
        fail(key.offset, `unknown setting "${section}${name}" (known: ${known.join(', ')})`);
      if (name in config) fail(key.offset, `"${section}${name}" is set twice`);
      const rule = keys[name]!;
      config[name] = 'keys' in rule ? read(value, rule.keys, `${name}.`) : jsonc.getNodeValue(value);
      if ('accepts' in rule && !rule.accepts(config[name]))
        fail(value.offset, `"${section}${name}" must be ${rule.expected}`);
    }
    return config;
  };
  return tree ? read(tree, KEYS, '') : {};
}
