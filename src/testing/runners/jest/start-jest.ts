import { requireFrom } from '../../project-root.js';

/** Runs the project's own Jest, as its command line does. */
export function startJest(root: string, args: string[]): Promise<void> {
  process.env.NODE_ENV ??= 'test';
  const { run } = requireFrom(root)('jest') as { run(args: string[]): Promise<void> };
  return run([...args, '--watch=false', '--watchAll=false', '--coverage=false', '--passWithNoTests']);
}
