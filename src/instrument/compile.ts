// The instrumenter: source in; instrumented code, positions and the site table out. It does no I/O.
import { compileBuilt } from './compiled/built-file.js';
import { isInstrumentedCode, needsLowering, withoutByteOrderMark } from './dialect.js';
import { inlineSourceMap } from './inline-map.js';
import { sizeObstacle } from './limits.js';
import { importsOf } from './live/imports.js';
import type { CompileOptions } from './options.js';
import { toSourceMap } from './positions.js';
import { InstrumentError } from './problem.js';
import { fileTrailer } from './shapes.js';
import type { Woven } from './woven.js';
import { weaveFile } from './woven-file.js';

export interface Compiled extends Omit<Woven, 'key' | 'header' | 'program'> {
  /** The specifiers of what it is sure to load. */
  imports: string[];
}

function specifiersIn(program: Woven['program'] | undefined, filename: string): string[] {
  return program ? importsOf(program, filename).map(({ specifier }) => specifier) : [];
}

export function compile(text: string, options: CompileOptions): Compiled {
  const { filename, keepSyntax } = options;
  return withBlame(text, options, (source) => {
    const { key, header, program, ...rest } = weaveFile(source, options);
    const woven = { ...rest, imports: specifiersIn(program, filename) };
    if (options.dataOnly) return { ...woven, code: JSON.stringify(woven.data) };
    const hasProbes = woven.data.sites.length > 0;
    const needsMap = keepSyntax
      ? hasProbes
      : needsLowering(filename) && !hasProbes && !isInstrumentedCode(source);
    const map =
      needsMap && options.inlinesMap
        ? inlineSourceMap(toSourceMap(woven.code, woven.positions, source, filename))
        : '';
    return { ...woven, code: woven.code + (hasProbes ? fileTrailer(key, header, woven.data) : '') + map };
  });
}

/** For a file that a compiler or a bundler has built. */
export function compileOutput(
  text: string,
  options: CompileOptions,
): Pick<Compiled, 'code' | 'format' | 'warnings' | 'imports'> {
  return withBlame(text, options, (source) => {
    const { whole, ...rest } = compileBuilt(source, options);
    const built = { ...rest, imports: specifiersIn(whole?.program, '') };
    if (!whole || !options.keepSyntax) return built;
    return {
      ...built,
      code: built.code + inlineSourceMap(toSourceMap(whole.code, whole.positions, source, options.filename)),
    };
  });
}

/** Turns whatever goes wrong into an `InstrumentError` that says whose fault it is. */
function withBlame<Result>(text: string, options: CompileOptions, work: (source: string) => Result): Result {
  const { filename } = options;
  const obstacle = options.probes !== 'never' && sizeObstacle(text, options.built?.isBundle);
  if (obstacle) throw new InstrumentError('limit', filename, { message: obstacle });
  try {
    return work(withoutByteOrderMark(text));
  } catch (error) {
    if (error instanceof InstrumentError) throw error;
    if (error instanceof RangeError && error.message.includes('call stack'))
      throw new InstrumentError('limit', filename, { message: 'the code is nested too deeply' });
    const [message = ''] = String((error as Error).message)
      .replace(`${filename}: `, '')
      .split('\n');
    // Babel's transforms refuse some files that parse. That is the file's fault only if they do so without probes.
    if (options.probes === 'never' && error instanceof SyntaxError)
      throw new InstrumentError('syntax', filename, { message });
    if (options.probes !== 'never' && !options.built) compile(text, { ...options, probes: 'never' });
    const failure = new InstrumentError('internal', filename, {
      message: `cidre has failed on this file (${(error as Error).name}: ${message}), which is a fault in cidre`,
    });
    throw Object.assign(failure, { cause: error });
  }
}
