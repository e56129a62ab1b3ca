// Jest compiles each file itself, and runs it in a realm of its own.
import { isComponent, needsLowering } from '../instrument/dialect.js';
import type { Integration, Rewriters } from '../loader/patcher.js';
import { EXPECT_SANDBOXES } from './patch-text.js';

type Transformed = { code: string };

interface ScriptTransformer {
  transform(file: string, options: unknown, source?: string): Transformed;
  transformAsync(file: string, options: unknown, source?: string): Promise<Transformed>;
}

interface JestTransform {
  createScriptTransformer(
    config: { transform?: [pattern: string, path: string][] },
    ...rest: unknown[]
  ): Promise<ScriptTransformer>;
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
        isChecked(file) ? { ...result, code: ofOutput(file, result.code) } : result;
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
