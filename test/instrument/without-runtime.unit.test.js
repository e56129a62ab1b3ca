// Instrumented code must also run where no runtime is loaded.
import vm from 'node:vm';
import { expect, test } from 'vitest';
import { instrument } from '../../src/instrument/index.ts';

const SPY = `const log = [];
const spy = (methods) => new Proxy(methods, { get: (target, key) => (log.push(String(key)), target[key]) });
const sync = { *[Symbol.iterator]() { log.push(this === value); yield 1; } };
const async = { async *[Symbol.asyncIterator]() { log.push(this === value); yield 1; } };`;

const USES = [
  'for await (const each of (async function* () { yield* value; })()) log.push(each);',
  'for await (const each of value) log.push(each);',
  'for (const each of value) log.push(each);',
  'log.push([...value]);',
  'const [first] = value; log.push(first);',
];
const VALUES = [
  'spy(sync)',
  'spy(async)',
  'spy({ ...sync, [Symbol.asyncIterator]: 0 })',
  'spy({})',
  '"ab"',
  'null',
];

test.for(USES)('%s reads the iterator method as the language does', async (use) => {
  for (const value of VALUES) {
    const source = `(async () => { ${SPY} const value = ${value}; try { ${use} } catch (error) { log.push(error.name); } return log.join(); })()`;
    const { code } = instrument(source, { filename: 'a.js' });
    expect(await vm.runInNewContext(code), value).toBe(await vm.runInNewContext(source));
  }
});
