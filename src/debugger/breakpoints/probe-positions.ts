// Where in a script V8 can break just before a site's probe.
import { KEEPER, LOADER, ON, RUNTIME } from '../../runtime/contract.js';
import type { Site, Span } from '../../runtime/files/source-file.js';
import { ignore } from '../../system/log.js';
import type { Cdp } from '../../target/cdp.js';
import type { ProbedFile, Script } from '../scripts/scripts.js';
import type { ScriptPosition } from '../scripts/source-maps.js';

type Location = ScriptPosition & { scriptId: string };

const escaped = (name: string): string => name.replace('$', '\\$');

/** Finds a site's probes by their text, which survives whatever a bundler or test runner does to the layout. */
function probesIn(code: string, { key, placement: isRegion }: ProbedFile, site: Site): Span[] {
  const probe = new RegExp(`(?<=${escaped(RUNTIME)}\\.)hit\\(\\s*${site.id}\\s*,`, 'g');
  // In a bundle, a file's probes come between the first mention of its key and its trailer.
  // A region's trailer is at the end of the bundle, and its keeper is not.
  probe.lastIndex = code.indexOf(key);
  const trailer = code.indexOf(`function ${isRegion ? KEEPER : LOADER}${key}`, probe.lastIndex);
  // The end of a call has a probe at each `return`.
  const own = [...code.matchAll(probe)].filter(
    ({ index }, order) => order === 0 || (site.kind === 'point' && index < trailer),
  );
  return own.map(({ index, 0: opening }) => {
    // A probe without a value is `ON = (ON || …) && HIT(…)`, and must be reached before its test.
    const isField = /^[^)]*\.enter\(/.test(code.slice(index, index + 100));
    const test = code.lastIndexOf(isField ? 'typeof' : ON, index);
    const start = site.kind === 'expression' ? index : isField ? test : code.lastIndexOf(ON, test - 1);
    return { start, end: index + opening.length };
  });
}

/**
 * V8 moves a breakpoint that is not exactly at one of its own places, sometimes far, so these are asked for.
 * A probe in code that cannot run has none.
 */
export async function probePositions(
  cdp: Cdp,
  script: Script,
  file: ProbedFile,
  site: Site,
): Promise<Location[]> {
  const [code, lines] = await Promise.all([script.generatedCode(), script.lines()]);
  const locationOf = (offset: number): Location => {
    const { line, column } = lines.position(offset);
    return { scriptId: script.id, lineNumber: line - 1 + script.lineOffset, columnNumber: column - 1 };
  };
  const found = probesIn(code, file, site).map(async ({ start, end }) => {
    const range = { start: locationOf(start), end: locationOf(end) };
    // It fails if V8 has collected the script.
    const reply = await cdp.send('Debugger.getPossibleBreakpoints', range).catch(ignore);
    const [first] = reply?.locations ?? [];
    return first ? { ...range.start, lineNumber: first.lineNumber, columnNumber: first.columnNumber! } : [];
  });
  return (await Promise.all(found)).flat();
}
