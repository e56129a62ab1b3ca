// Jest compiles each file itself, and runs it in a realm of its own.
import { existsSync, mkdirSync, renameSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import process from 'node:process';
import { isComponent, isInstrumentedCode, needsLowering } from '../instrument/dialect.js';
import { decodeDataUrl, sourceMapUrl } from '../instrument/inline-map.js';
import type { Integration, Rewriters } from '../loader/patcher.js';
import { cacheKey } from '../system/cache.js';
import { ignore } from '../system/log.js';
import { EXPECT_SANDBOXES } from './patch-text.js';

type Transformed = { code: string; sourceMapPath?: string | null };

interface ScriptTransformer {
  transform(file: string, options: unknown, source?: string): Transformed;
  transformAsync(file: string, options: unknown, source?: string): Promise<Transformed>;
}

interface JestTransform {
  createScriptTransformer(
    config: { transform?: [pattern: string, path: string][]; cacheDirectory: string },
    ...rest: unknown[]
  ): Promise<ScriptTransformer>;
}

/** Jest reads the map only of a file that it has transformed, and needs true columns to write an inline snapshot. */
function withMap(result: Transformed, folder: string): Transformed {
  const url = !result.sourceMapPath && isInstrumentedCode(result.code) && sourceMapUrl(result.code);
  if (!url || !url.startsWith('data:')) return result;
  const sourceMapPath = path.join(folder, `cidre-${cacheKey(url)}.map`);
  try {
    if (!existsSync(sourceMapPath)) {
      mkdirSync(folder, { recursive: true });
      writeFileSync(`${sourceMapPath}.${process.pid}`, decodeDataUrl(url));
      renameSync(`${sourceMapPath}.${process.pid}`, sourceMapPath);
    }
    return { ...result, sourceMapPath };
  } catch (error) {
    return ignore(error) ?? result;
  }
}

/** Jest's transforms get the instrumented source. ts-jest checks types, so its output is instrumented, as a component's is. */
function withInstrumenting(
  jest: JestTransform,
  { source: ofSource, output: ofOutput }: Rewriters,
): JestTransform {
  return {
    ...jest,
    async createScriptTransformer(config, ...rest) {
      const transformer = await jest.createScriptTransformer(config, ...rest);
      const isChecked = (file: string): boolean =>
        isComponent(file) ||
        (needsLowering(file) &&
          !!config.transform?.find(([pattern]) => new RegExp(pattern).test(file))?.[1].includes('ts-jest'));
      const before = (file: string, source?: string): string | undefined =>
        source && !isChecked(file) ? ofSource(file, source) : source;
      const after = (file: string, result: Transformed): Transformed =>
        isChecked(file)
          ? { ...result, code: ofOutput(file, result.code) }
          : withMap(result, config.cacheDirectory);
      const [transform, transformAsync] = [
        transformer.transform.bind(transformer),
        transformer.transformAsync.bind(transformer),
      ];
      transformer.transform = (file, options, source) =>
        after(file, transform(file, options, before(file, source)));
      transformer.transformAsync = async (file, options, source) =>
        after(file, await transformAsync(file, options, before(file, source)));
      return transformer;
    },
  };
}

const entry = { folder: 'build', files: /^index\.js$/, otherwise: 'marks cannot stop in its tests' };

export const jest: Integration = {
  tool: 'Jest',
  hooks: [
    { ...entry, package: 'jest-runtime', find: /$/, replacement: EXPECT_SANDBOXES },
    { ...entry, package: '@jest/transform', find: /\bcreateScriptTransformer\b/, replacement: '$&' },
  ],
  exports: { file: /[\\/]@jest[\\/]transform[\\/]build[\\/]index\.js$/, wrap: withInstrumenting },
};
