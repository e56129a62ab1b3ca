// The project's own Vitest, with its own configuration.
import { pathToFileURL } from 'node:url';
import type * as VitestNode from 'vitest/node';
import { requireFrom } from '../../project-root.js';

export async function openVitest(
  root: string,
  args: string[],
  overrides: VitestNode.CliOptions,
): Promise<VitestNode.Vitest> {
  const entry = requireFrom(root).resolve('vitest/node');
  const { createVitest, parseCLI } = (await import(pathToFileURL(entry).href)) as typeof VitestNode;
  // As Vitest's command line sets them.
  Object.assign(process.env, { TEST: 'true', VITEST: 'true', NODE_ENV: process.env.NODE_ENV ?? 'test' });
  const { options } = parseCLI(['vitest', 'run', ...args]);
  return createVitest('test', {
    ...options,
    run: true,
    watch: false,
    coverage: { enabled: false },
    ...overrides,
  });
}
