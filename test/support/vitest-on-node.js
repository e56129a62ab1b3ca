// As much of Vitest as the tests use, on node:test. Vitest's native parts do not load under Wine 8.
import * as runner from 'node:test';
import { format } from 'node:util';
import { expect as check } from 'expect';

const TIMEOUT_MS = Number(process.env.TEST_TIMEOUT_MS ?? 60_000);
let current;

export const expect = Object.assign((value) => check(value), check);
export const onTestFinished = (work) => current.finishing.unshift(work);
export const onTestFailed = (work) => current.failing.push(work);
export const beforeAll = (work) => runner.before(work);

async function attempt(work) {
  const own = (current = { finishing: [], failing: [] });
  const late = new Promise((_, reject) => setTimeout(reject, TIMEOUT_MS, new Error('timed out')).unref());
  try {
    await Promise.race([work(), late]);
  } catch (error) {
    for (const report of own.failing) report();
    throw error;
  } finally {
    for (const finish of own.finishing) await finish();
  }
}

/** Now and then Wine fails to start a process, so a test gets a second try, and says so. */
function declare(name, work, skip = false) {
  runner.test(name, { skip }, (context) =>
    attempt(work).catch((error) => {
      context.diagnostic(`tried again after: ${error.message.split('\n')[0]}`);
      return attempt(work);
    }),
  );
}

const titled = (name, row) => format(name, ...[row].flat().slice(0, name.match(/%[sjdo]/g)?.length ?? 0));

function withVariants(add) {
  const forRows = (call) => (rows) => (name, work) => {
    for (const row of rows) add(titled(name, row), () => call(work, row));
  };
  return Object.assign((name, work) => add(name, work), {
    for: forRows((work, row) => work(row)),
    each: forRows((work, row) => work(...[row].flat())),
    skipIf: (isSkipped) => (name, work) => add(name, work, !!isSkipped),
  });
}

export const test = withVariants(declare);
export const describe = withVariants((name, work, skip = false) => runner.describe(name, { skip }, work));
