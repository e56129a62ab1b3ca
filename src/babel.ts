// `cidre/babel`: the instrumenter as a Babel plugin, for build tools that cidre does not reach by itself.
import * as t from '@babel/types';
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import { PluginLoader, type PluginOptions } from './loader/plugin.js';
import { Lines, SCRIPT_BREAK } from './runtime/files/lines.js';

export type { PluginOptions };

/** The part of Babel's plugin interface that is used. */
export interface BabelPlugin {
  name: string;
  parserOverride(
    code: string,
    options: { sourceFileName?: string },
    parse: (code: string, options: object) => unknown,
  ): unknown;
}

/** Babel takes positions from the nodes, so they must be those of the source and not of the probed text. */
function restorePositions(file: t.File, map: TraceMap, source: string): void {
  const lines = new Lines(source, SCRIPT_BREAK);
  const restore = (position: t.SourceLocation['start']): t.SourceLocation['start'] => {
    const { line, column } = originalPositionFor(map, position);
    const index = line === null ? lines.offset(position.line) : lines.offset(line, column + 1);
    const found = lines.position(index);
    return { line: found.line, column: found.column - 1, index };
  };
  t.traverseFast(file, (node) => {
    if (node.loc) node.loc = { ...node.loc, start: restore(node.loc.start), end: restore(node.loc.end) };
  });
}

/** It does nothing when Babel's environment is `production`. */
export default function cidre(
  babel: { env(name: string): boolean },
  options: PluginOptions = {},
): BabelPlugin {
  const loader = babel.env('production') ? undefined : new PluginLoader(options, process.cwd());
  return {
    name: 'cidre',
    // The probes are woven into the text, so they go in before Babel parses it.
    parserOverride(source, parserOptions, parse) {
      const result = loader?.source(parserOptions.sourceFileName ?? '', source);
      if (!result) return undefined;
      const file = parse(result.code, parserOptions) as t.File;
      restorePositions(file, new TraceMap(result.map), source);
      return file;
    },
  };
}
