// Where a line breakpoint stops, beside where V8's own does. The programs count their calls of `work`, so a stop
// is known by its line and by how much work was done before it.
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { machine } from '../support/dialogue.js';
import { fixture, ROOT, start } from '../support/project.js';

/** A line where the two differ ends with `//: REASON STOPS`. */
const DIFFERENCES = {
  'own-place': 'The line has code, but V8 has no place on it and would move the breakpoint.',
  'each-pass': "A loop's line stops on each pass, with its variables, and once before if its head has work.",
  'end-of-call': 'The last brace stops however the call returns, where V8 misses each `return`.',
  'before-arguments': "The arguments of a link are the line's work, and V8 stops only after them.",
  'optional-chain': 'A link without arguments in an optional chain can only stop before the whole chain.',
  'chosen-case': 'A `case` stops when it is chosen, and not each time that it is compared.',
  'function-on-line': 'A field that holds a function stops when that is called.',
  'no-code': 'Only a closing bracket is here, where V8 returns from code of its own.',
};

const MAIN = `globalThis.done = 0;
globalThis.work = (value) => (globalThis.done++, value);
require(process.argv[2]);`;

async function stopsOfV8(folder, name) {
  const { ended } = start(folder, process.execPath, [path.join(ROOT, 'test/support/v8-lines.cjs'), name]);
  return JSON.parse((await ended).stdout);
}

async function stopsOfCidre(folder, name, lines) {
  const { ask, next } = machine(folder, ['--entry', 'main.js', `./${name}`]);
  await next('stopped');
  for (const line of lines.keys()) {
    const { breakpoints: [placed] = [] } = await ask(`break ${name}:${line + 1}`, 'result', 'error');
    if (placed && placed.line !== line + 1) await ask(`delete ${placed.id}`, 'result');
  }
  await ask('display globalThis.done', 'result');
  const stops = {};
  for (let stop; (stop = await ask('continue', 'stopped', 'exited')).event === 'stopped';)
    (stops[stop.line] ??= []).push(Number(stop.displays[0].value));
  return stops;
}

test.for(fs.readdirSync(path.join(ROOT, 'test/fixtures/lines')))('%s', async (name) => {
  const folder = fixture('lines');
  fs.writeFileSync(path.join(folder, 'main.js'), MAIN);
  const lines = fs.readFileSync(path.join(folder, name), 'utf8').trimEnd().split('\n');
  const [theirs, ours] = await Promise.all([stopsOfV8(folder, name), stopsOfCidre(folder, name, lines)]);
  const describe = (stopsOn) => lines.map((text, index) => `${text} -> ${stopsOn(text, index + 1) ?? ''}`);
  const expected = describe((text, line) => {
    const [, reason, stops] = /\/\/: (\S+) ?(.*)/.exec(text) ?? [];
    if (!reason) return theirs[line]?.join(' ');
    expect(DIFFERENCES).toHaveProperty(reason);
    return stops;
  });
  expect(describe((_, line) => ours[line]?.join(' '))).toEqual(expected);
});
