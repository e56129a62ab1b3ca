// Test runners load code their own way. These small changes to them need no configuration by the user.
// A pattern that no longer matches leaves the runner as it is.
import { pathToFileURL } from 'node:url';
import { needsLowering } from '../instrument/dialect.js';
import { RUNTIME } from '../runtime/contract.js';
import { ownFile } from './own-files.js';

/** Timers are postponed by a stop, but these runners also compare the clock when a test has ended. */
const UNLESS_PAUSED = `!${RUNTIME}.hasPaused() && $&`;
const PATCHES: [file: RegExp, code: RegExp, replacement: string][] = [
  [/[\\/]mocha[\\/]lib[\\/]runnable\.[cm]?js$/, /\w+\.duration > ms/, UNLESS_PAUSED],
  [
    /[\\/]@vitest[\\/]runner[\\/]dist[\\/]/,
    /(performance\.)?now\S*\(\) - startTime >= timeout/,
    UNLESS_PAUSED,
  ],
  // Jest, and Vitest's `vm` pools, run each test file in a realm of its own.
  [
    /[\\/](jest-runtime[\\/]build[\\/]index|vitest[\\/]dist[\\/]chunks[\\/]vm\.[\w-]+)\.js$/,
    /$/,
    `\n;${RUNTIME}.expectSandboxes();`,
  ],
];

export function isTestRunner(file: string): boolean {
  return PATCHES.some(([pattern]) => pattern.test(file));
}

export function patchTestRunner(file: string, source: string): string | undefined {
  const [, code, replacement] = PATCHES.find(([pattern]) => pattern.test(file)) ?? [];
  return code && source.replace(code, replacement!);
}

/** Ends the URL of a module that stands in for Vite. */
export const WITH_PLUGIN = '?cidre';

export function viteWithPlugin(url: string): string {
  const vite = JSON.stringify(url.slice(0, -WITH_PLUGIN.length));
  return `export * from ${vite};
    import { createServer as create } from ${vite};
    import cidre from ${JSON.stringify(pathToFileURL(ownFile('vite.js')).href)};
    export const createServer = (config = {}) => create({ ...config, plugins: [cidre(), ...(config.plugins ?? [])] });`;
}

export function isJestTransform(file: string): boolean {
  return /[\\/]@jest[\\/]transform[\\/]build[\\/]index\.js$/.test(file);
}

type Transformed = { code: string };
type Rewrite = (file: string, text: string) => string;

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

/** Jest's transforms get the instrumented source. ts-jest checks types, so there its output is instrumented. */
export function withInstrumenting(jest: JestTransform, ofSource: Rewrite, ofOutput: Rewrite): JestTransform {
  return {
    ...jest,
    async createScriptTransformer(config, ...rest) {
      const transformer = await jest.createScriptTransformer(config, ...rest);
      const isChecked = (file: string): boolean =>
        needsLowering(file) &&
        !!config.transform?.find(([pattern]) => new RegExp(pattern).test(file))?.[1].includes('ts-jest');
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
