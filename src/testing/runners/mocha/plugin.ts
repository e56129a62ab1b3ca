// Mocha requires this before the tests. It takes over the loading of the files, which is where Mocha has chosen them.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { realPath } from '../../../project/paths.js';
import { answerWithFiles, takePlan } from '../../child/channel.js';
import { requireFrom } from '../../project-root.js';
import { MochaRelay } from './relay.js';
import type { MochaClass, MochaInstance } from './types.js';

const DECLARES_TESTS = /\b(describe|context|suite|it|specify|test)(\.\w+)*\s*\(\s*['"`\w]/;

const plan = takePlan();
const loaded = requireFrom(process.cwd())('mocha') as MochaClass & { default?: MochaClass };
const { prototype, Suite } = loaded.default ?? loaded;
const { loadFilesAsync } = prototype;
if (!loadFilesAsync || !Suite?.prototype.addTest)
  throw new Error('cidre test does not know this version of Mocha; use cidre -- npm test');

/** Mocha's files may hold root hooks and set-up alone, which every choice of tests needs. */
function isSetUp({ options }: MochaInstance, file: string): boolean {
  return (
    !!options.file?.some((name) => path.resolve(name) === file) ||
    !DECLARES_TESTS.test(readFileSync(file, 'utf8'))
  );
}

prototype.loadFilesAsync = async function (this: MochaInstance, ...args): Promise<void> {
  if (!plan) answerWithFiles(this.files);
  const relay = new MochaRelay(plan, this.suite, Suite.prototype);
  const chosen = new Set(plan.files);
  const inOrder = this.files.filter((file) => chosen.delete(realPath(file)) || isSetUp(this, file));
  const files = [...inOrder, ...chosen];
  // One at a time, so that a file which fails hides no other.
  for (const file of files) {
    this.files = [file];
    await relay.load(realPath(file), () => loadFilesAsync.apply(this, args));
  }
  this.files = files;
  this.reporter(
    class {
      constructor(runner: Parameters<MochaRelay['follow']>[0]) {
        relay.follow(runner);
      }
    },
  );
};
