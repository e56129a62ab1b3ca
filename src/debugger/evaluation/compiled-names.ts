// A compiler renames things: an import becomes a member of a helper object, a variable that shadows another gets a
// number, and a minifier shortens them all. The user sees and types the source's names.
//
// What a compiler did before the probes went in is known exactly, from its source map. What one did afterwards is
// read from the function that mentions each top-level name, and from the numbering.
import { asCompiled, hide, isReadable, type Renames, renamesAt } from '../../instrument/compiled/renaming.js';
import { needsLowering } from '../../instrument/dialect.js';
import { KEEPER } from '../../runtime/contract.js';
import type { Site } from '../../runtime/files/source-file.js';
import type { Child } from '../../runtime/values/values.js';
import type { Breakpoint } from '../breakpoints/breakpoints.js';
import type { Frame } from '../frames.js';
import type { ProbedFile, Script } from '../scripts/scripts.js';
import type { ScriptPosition } from '../scripts/source-maps.js';
import { plainNames } from './plain-names.js';
import { namesIn } from './snippets.js';

export const COMMONJS_PARAMETERS = new Set(['exports', 'require', 'module', '__filename', '__dirname']);
/** A minifier's names are no longer than this. */
const MINIFIED_LENGTH = 2;

function wasCompiledAfter({ table, isReprinted }: ProbedFile): boolean {
  return !!isReprinted || !table.givesPositions || (!table.names && needsLowering(table.path));
}

function mentions(source: string, name: string): boolean {
  return (
    source.includes(name) && new RegExp(`(?<![\\w$])${name.replaceAll('$', '\\$')}(?![\\w$])`).test(source)
  );
}

/** `total2` is `total`, if the source has only the latter. */
function withoutNumber(name: string, source: string): string {
  if (mentions(source, name)) return name;
  for (let stem = name; /[\d$]$/.test(stem);) if (mentions(source, (stem = stem.slice(0, -1)))) return stem;
  return name;
}

/** Reads `{ "price": _shop.price }` from the function that mentions each top-level name. */
function importsAsCompiled(code: string, key: string): Renames {
  const [, members = ''] =
    new RegExp(`${KEEPER.replace('$', '\\$')}${key}\\s*\\(\\)\\s*\\{\\s*return\\s*\\{([^}]*)`).exec(code) ??
    [];
  const pairs = members
    .replace(/\/\*[^]*?\*\//g, '')
    .matchAll(/([\w$]+)["']?\s*:\s*(?:\(0,\s*|\()?([\w$]+(?:\(\))?(?:\.[\w$]+|\s*\[["'][^"']+["']\s*\])?)/g);
  return new Map([...pairs].map(([, name, compiled]) => [name!, compiled!]));
}

/** The names at one place, through the compilers before the probes and those after. */
export class CompiledNames {
  private constructor(
    private readonly before: Renames | undefined,
    private readonly after: Renames | undefined,
    /** The text that the later compilers got. */
    private readonly text: string,
  ) {}

  static async at(
    script: Script | undefined,
    file: ProbedFile,
    site: Site,
  ): Promise<CompiledNames | undefined> {
    const { table, key } = file;
    const before = table.names && renamesAt(table.names, site, table.asRun.sites[site.id]!);
    const after = wasCompiledAfter(file)
      ? importsAsCompiled((await script?.generatedCode()) ?? '', key)
      : undefined;
    return before || after ? new CompiledNames(before, after, table.asRun.source) : undefined;
  }

  /** Undefined if the frame's names are the source's. */
  static async of(frame: Frame, script: Script | undefined): Promise<CompiledNames | undefined> {
    const { probed } = frame;
    // The record keeps variables by the names that they were written with.
    if (frame.past) return undefined;
    if (probed) return CompiledNames.at(script, probed, probed.site);
    const { lineNumber = 0, columnNumber = 0 } = frame.callFrame?.location ?? {};
    const renames = script && (await plainNames(script, { lineNumber, columnNumber }));
    return renames && new CompiledNames(renames, undefined, '');
  }

  /** `inScope` are the variables that V8 has there, innermost first. */
  code(typed: string, inScope: string[]): string {
    const { before, after, text } = this;
    const [first, second] = [new Map(before), new Map(after)];
    for (const name of inScope.toReversed()) {
      const earlier = after ? withoutNumber(name, text) : name;
      second.set(earlier, name);
      if (before && !COMMONJS_PARAMETERS.has(name)) hide(first, earlier);
    }
    return asCompiled(asCompiled(typed, first), second);
  }

  /** Without the variables that a compiler added. The scopes are a frame's, from its innermost on. */
  variables(scopes: Child[][]): Child[][] {
    const { before, after, text } = this;
    const readable = [...(before ?? [])].filter(([, code]) => isReadable(code));
    const written = new Map(
      readable.map(([name, code]) => [/^\$\.\w+\((.+)\)$/.exec(code)?.[1] ?? code, name]),
    );
    const seen = new Set<string>();
    return scopes.map((variables) =>
      variables.flatMap((variable) => {
        const earlier = after ? withoutNumber(variable.name, text) : variable.name;
        // An outer variable that shares its name with an inner one may have been written as anything.
        const isShadowed = seen.has(earlier);
        seen.add(earlier);
        const name = before ? !isShadowed && written.get(earlier) : mentions(text, earlier) && earlier;
        return name ? [{ ...variable, name, accessor: name }] : [];
      }),
    );
  }
}

/** The breakpoint with its tests in the names that the code has at this site. */
export async function testsAsCompiled(
  breakpoint: Breakpoint,
  script: Script,
  file: ProbedFile,
  site: Site,
): Promise<Breakpoint> {
  const { tests, quickTest, condition, logMessage } = breakpoint;
  const names = condition || logMessage ? await CompiledNames.at(script, file, site) : undefined;
  if (!names) return breakpoint;
  // There is no frame yet to ask for the variables around the file.
  const short = file.placement
    ? [...namesIn(tests)].filter((name) => name.length <= MINIFIED_LENGTH && !/^(i[fn]|do|of)$/.test(name))
    : [];
  return {
    ...breakpoint,
    tests: names.code(tests, short),
    quickTest: quickTest && names.code(quickTest, short),
  };
}

/** The same in code without probes. */
export async function plainTests<Tested extends Pick<Breakpoint, 'tests' | 'quickTest'>>(
  tested: Tested,
  script: Script,
  at: ScriptPosition,
): Promise<Tested> {
  const { tests, quickTest } = tested;
  const renames = tests.includes('$value =>') ? await plainNames(script, at) : undefined;
  return renames
    ? { ...tested, tests: asCompiled(tests, renames), quickTest: quickTest && asCompiled(quickTest, renames) }
    : tested;
}
