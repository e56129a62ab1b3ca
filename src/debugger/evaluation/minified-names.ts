// The source's names in minified code that has no probes, as in a program that cidre has attached to.
import { type Renames, renamesAt } from '../../instrument/compiled/renaming.js';
import { ignore } from '../../loader/log.js';
import type { EncodedNames } from '../../runtime/contract.js';
import { Lines } from '../../runtime/lines.js';
import type { Frame } from '../frames.js';
import type { Script } from '../scripts.js';

/** Analysing a script takes about a second for each megabyte. */
const MAX_LENGTH = 5 * 1024 * 1024;

const known = new WeakMap<Script, Map<string, Promise<EncodedNames | undefined>>>();

async function find(script: Script, { source }: Frame): Promise<EncodedNames | undefined> {
  const [code, map, text] = await Promise.all([script.generatedCode(), script.sourceMap(), source.text()]);
  if (code.length > MAX_LENGTH || (await script.hasProbes())) return undefined;
  const { namesInScript } = await import('../../instrument/compiled/script-names.js');
  const sources = map!.paths.map((file) => (file === source.path ? text : undefined));
  return namesInScript(code, map!.outline.sections, source.path, sources);
}

/** Undefined unless the frame's code is minified. If its names cannot be found, there are none, and all are refused. */
export async function minifiedNames(script: Script, frame: Frame): Promise<Renames | undefined> {
  const { source, range, callFrame } = frame;
  if (!script.hasMap || source.path === script.path || !callFrame?.location) return undefined;
  const [code, at] = await Promise.all([script.generatedCode(), script.offsetOf(callFrame.location)]);
  // A minifier leaves no space between the parts of a function.
  if (
    !/\)\{\S|=>\S|;(let|const|var|return) /.test(
      code.slice(Math.max(0, at - 200), at + 200).replace(/\$cdr.*/g, ''),
    )
  )
    return undefined;
  const files = known.get(script) ?? known.set(script, new Map()).get(script)!;
  if (!files.has(source.path)) files.set(source.path, find(script, frame).catch(ignore));
  const names = await files.get(source.path);
  const start = new Lines(await source.text()).offset(range.line, range.column);
  return names ? renamesAt(names, { start, end: start }, { start: at, end: at }) : new Map();
}
