// The source's names in compiled code that has no probes, as in a program that cidre has attached to.
import { type Renames, renamesAt } from '../../instrument/compiled/renaming.js';
import { isDependency } from '../../project/paths.js';
import type { EncodedNames } from '../../runtime/contract.js';
import { Lines } from '../../runtime/files/lines.js';
import { ignore } from '../../system/log.js';
import type { Script, Source } from '../scripts/scripts.js';
import type { ScriptPosition } from '../scripts/source-maps.js';

/** Analysing a script takes about a second for each megabyte. Only minified code is worth a wait. */
const MAX_MINIFIED = 5 * 1024 * 1024;
const MAX_READABLE = 256 * 1024;
const GLANCE = 120;

const known = new WeakMap<Script, Map<string, Promise<EncodedNames | undefined>>>();

async function find(script: Script, source: Source): Promise<EncodedNames | undefined> {
  const [code, map, text] = await Promise.all([script.generatedCode(), script.sourceMap(), source.text()]);
  if (code.length > MAX_MINIFIED || (await script.hasProbes())) return undefined;
  const { namesInScript } = await import('../../instrument/compiled/script-names.js');
  const sources = map!.paths.map((file) => (file === source.path ? text : undefined));
  return namesInScript(code, map!.outline.sections, source.path, sources);
}

/** A minifier leaves no space between the parts of a line. */
function isMinifiedAt(code: string, at: number): boolean {
  const before = code
    .slice(Math.max(0, at - GLANCE), at)
    .split('\n')
    .at(-1)!;
  return /\)\{\w|=>\w|;(let|const|var|return) /.test(before + code.slice(at, at + GLANCE).split('\n', 1)[0]!);
}

/** Undefined leaves the names as V8 has them. Minified names that cannot be mapped back are all refused. */
export async function plainNames(script: Script, position: ScriptPosition): Promise<Renames | undefined> {
  if (!script.hasMap || !script.id) return undefined;
  const [{ source, line, column }, code, at] = await Promise.all([
    script.locate(position),
    script.generatedCode(),
    script.offsetOf(position),
  ]);
  const isMinified = isMinifiedAt(code, at);
  if (
    source.path === script.path ||
    (!isMinified && (code.length > MAX_READABLE || isDependency(source.path)))
  )
    return undefined;
  const files = known.get(script) ?? known.set(script, new Map()).get(script)!;
  if (!files.has(source.path)) files.set(source.path, find(script, source).catch(ignore));
  const names = await files.get(source.path);
  if (!names) return isMinified ? new Map() : undefined;
  const start = new Lines(await source.text()).offset(line, column);
  return renamesAt(names, { start, end: start }, { start: at, end: at });
}
