// Tells the parent process which files Vitest's configuration takes for tests.
import { openVitest } from './open-vitest.js';

const [root, ...args] = process.argv.slice(2);
let answer: { files: string[] } | { error: string };
try {
  const vitest = await openVitest(root!, args, { reporters: [{}] });
  answer = { files: (await vitest.globTestSpecifications()).map(({ moduleId }) => moduleId) };
  await vitest.close();
} catch (error) {
  answer = { error: error instanceof Error ? error.message : String(error) };
}
process.send!(answer, () => process.exit());
