// Test runners load code their own way. These small changes to them need no configuration by the user.
// A pattern that no longer matches leaves the runner as it is.
import { pathToFileURL } from 'node:url';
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

type Transform = (filename: string, options: unknown, source?: string) => unknown;

interface JestTransform {
  createScriptTransformer(...args: unknown[]): Promise<Record<'transform' | 'transformAsync', Transform>>;
}

/** Jest's own transforms then get the instrumented source in place of the file's. */
export function withInstrumenting(
  jest: JestTransform,
  instrument: (file: string, source: string) => string,
): JestTransform {
  return {
    ...jest,
    async createScriptTransformer(...args) {
      const transformer = await jest.createScriptTransformer(...args);
      for (const name of ['transform', 'transformAsync'] as const) {
        const transform = transformer[name].bind(transformer);
        transformer[name] = (file, options, source) =>
          transform(file, options, source && instrument(file, source));
      }
      return transformer;
    },
  };
}
