// Reads cidre.config.json, as editors on any system save it.
import { existsSync } from 'node:fs';
import path from 'node:path';
import type * as Jsonc from 'jsonc-parser';
import { describeProblem, problemAt } from '../instrument/problem.js';
import { requireLibrary } from './libraries.js';
import { displayPath } from './paths.js';
import type { Scope } from './settings.js';
import { readText } from './text.js';

export const CONFIG_FILE = 'cidre.config.json';
const FORMAT_VERSION = 1;

export interface Config {
  scope?: Scope;
  include?: string[];
  exclude?: string[];
  dbg?: string[];
  break?: string[];
}

const isStrings = (value: unknown): boolean =>
  Array.isArray(value) && value.every((item) => typeof item === 'string' && item);
const STRINGS = { accepts: isStrings, expected: 'a list of strings' };

const KEYS: Record<string, { accepts(value: unknown): boolean; expected: string }> = {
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
  if (!tree) return {};
  if (tree.type !== 'object') fail(tree.offset, 'expected an object');

  const config: Record<string, unknown> = {};
  for (const [key, value] of tree.children!.map(({ children }) => children as [Jsonc.Node, Jsonc.Node])) {
    const name = key.value as string;
    if (!Object.hasOwn(KEYS, name))
      fail(key.offset, `unknown setting "${name}" (known: ${Object.keys(KEYS).slice(1).join(', ')})`);
    if (name in config) fail(key.offset, `"${name}" is set twice`);
    config[name] = jsonc.getNodeValue(value);
    if (!KEYS[name]!.accepts(config[name])) fail(value.offset, `"${name}" must be ${KEYS[name]!.expected}`);
  }
  return config;
}
