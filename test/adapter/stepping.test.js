import { describe, expect, test } from 'vitest';
import { editor, valuesOf } from '../support/editor.js';

const shop = {
  'main.js': `
    const price = (item) => item.cost * 2;
    const tax = (net) => net / 10;
    function total(item) {
      const net = price(item) + tax(5);
      return net + 1;
    }
    console.log(total({ cost: 3 }));`,
};

async function stoppedAt(breakpoint, launch = {}, files = shop) {
  const client = editor(files);
  await client.open(
    'launch',
    { program: 'main.js', ...launch },
    { breakpoints: { 'main.js': [breakpoint] } },
  );
  return [client, await client.stopped()];
}

test('the test client’s own hitBreakpoint works', async () => {
  const client = editor(shop);
  const response = await client.hitBreakpoint(
    { program: client.path('main.js') },
    { path: client.path('main.js'), line: 5 },
  );
  expect(response.at(-1).body.stackFrames[0]).toMatchObject({ name: 'total', line: 5 });
});

test('a stock client steps by expression, sees the value, and injects through $value', async () => {
  const [client, first] = await stoppedAt({ line: 4 });
  expect(first).toMatchObject({
    reason: 'breakpoint',
    hitBreakpointIds: [1],
    name: 'total',
    line: 4,
    column: 3,
  });
  expect(await client.step('next')).toMatchObject({ reason: 'step', description: 'item => { cost: 3 }' });
  expect(await client.step('stepIn')).toMatchObject({ name: 'price', description: 'item.cost => 3' });
  expect(await client.step('stepOut')).toMatchObject({ description: 'item.cost * 2 => 6' });
  expect(await client.step('stepOut')).toMatchObject({ line: 4, column: 15, endLine: 4, endColumn: 26 });

  const { scopes } = await client.ask('scopes', { frameId: client.frameId });
  expect(scopes.map(({ name }) => name)).toEqual(['Expression', 'Local', 'Module', 'Global']);
  expect(valuesOf(await client.variables(scopes[0]))).toEqual({ $value: '6' });
  expect(
    await client.ask('setVariable', {
      variablesReference: scopes[0].variablesReference,
      name: '$value',
      value: '$value * 10',
    }),
  ).toMatchObject({ value: '60' });
  expect(await client.event('cidre/value', ({ value }) => value === '60')).toMatchObject({
    expression: 'price(item)',
    line: 4,
    endColumn: 26,
  });
  await client.ask('setExpression', { frameId: client.frameId, expression: '$value', value: '$value + 0.5' });
  expect(await client.finish()).toBe('62\n');
  expect(await client.event('exited')).toEqual({ exitCode: 0 });
});

test('statement stepping, switched during the run', async () => {
  const [client] = await stoppedAt({ line: 4 }, { stepping: 'statement' });
  expect(await client.step('stepIn')).toMatchObject({ name: 'price' });
  expect(await client.step('stepOut')).toMatchObject({ description: 'price(item) => 6' });
  expect(await client.step('next')).toMatchObject({ line: 5, column: 3 });
  expect(await client.evaluate('.stepping')).toMatchObject({ result: 'stepping by expression' });
  expect(await client.step('next')).toMatchObject({ description: 'net => 6.5' });
});

test('dot commands and cidre/command', async () => {
  const [client] = await stoppedAt({ line: 4 });
  await client.evaluate('.here 4:29');
  expect(await client.event('continued')).toMatchObject({ threadId: client.threadId });
  expect(await client.stopped()).toMatchObject({ description: 'tax(5) => 0.5' });
  expect((await client.evaluate('.locals')).result).toContain('item = { cost: 3 }');
  expect((await client.evaluate('.help')).result).toContain('inject EXPR');
  expect((await client.evaluate('.5 + 1')).result).toBe('1.5');
  await expect(client.evaluate('.bogus')).rejects.toThrow('unknown command "bogus"');
  expect(
    await client.ask('cidre/command', { threadId: client.threadId, command: 'eval item.cost' }),
  ).toMatchObject({ value: '3' });
  await client.ask('cidre/command', { threadId: client.threadId, command: 'inject 4' });
  expect(await client.stopped()).toMatchObject({ description: 'price(item) + tax(5) => 10' });
  await client.evaluate('.trace');
  const traced = await client.event('output', ({ output }) => output.includes('net + 1'));
  expect(traced).toMatchObject({
    output: '| net + 1 => 11\n',
    line: 5,
    column: 10,
    source: { path: client.path('main.js') },
  });
});

test('stepInTargets picks the call to enter', async () => {
  const [client] = await stoppedAt({ line: 4 });
  const { targets } = await client.ask('stepInTargets', { frameId: client.frameId });
  expect(targets.map(({ label }) => label)).toEqual(['price(item)', 'tax(5)']);
  expect(await client.step('stepIn', { targetId: targets[1].id })).toMatchObject({
    name: 'tax',
    description: 'net => 5',
  });
});

test('restartFrame runs a caller again, and stepping goes on', async () => {
  const [client, { frames }] = await stoppedAt({ line: 2, column: 22 });
  expect(frames.map(({ name, canRestart }) => [name, canRestart])).toEqual([
    ['tax', true],
    ['total', true],
    ['(top level)', false],
  ]);
  await expect(client.send('restartFrame', { frameId: frames[2].id })).rejects.toThrow('cannot be restarted');
  await client.breakAt('main.js', []);
  expect(await client.step('restartFrame', { frameId: frames[1].id })).toMatchObject({
    name: 'total',
    line: 4,
    column: 3,
  });
  expect(await client.step('next')).toMatchObject({ description: 'item => { cost: 3 }' });
  expect(await client.finish()).toBe('7.5\n');
});

test('the stack has async callers and pages, and none of cidre’s or Node’s frames', async () => {
  const source = `
    const down = (n) => (n ? down(n - 1) : /* #break */ n);
    async function inner() { await 0; down(30); }
    async function outer() { await inner(); }
    outer();`;
  const client = editor({ 'main.js': source });
  await client.open('launch', { program: 'main.js' });
  const { frames } = await client.stopped();
  expect(frames.map(({ name }) => name)).toEqual([...Array(31).fill('down'), 'inner', 'async outer']);
  expect(frames.at(-1)).toMatchObject({ line: 3, column: 26 });
  const page = await client.ask('stackTrace', { threadId: client.threadId, startFrame: 30, levels: 2 });
  expect(page).toEqual({ stackFrames: frames.slice(30, 32) });
  await client
    .ask('evaluate', { expression: '.eval n', frameId: frames[5].id, context: 'repl' })
    .then(({ result }) => expect(result).toBe('5'));
});

test('showAsyncStacks adds the caller that set a timer', async () => {
  const client = editor({
    'main.js':
      'const tick = (n) => /* #break */ n;\nfunction plan() { setTimeout(tick); }\nsetTimeout(() => setTimeout(plan));',
  });
  await client.open('launch', { program: 'main.js', showAsyncStacks: true });
  const { frames } = await client.stopped();
  expect(frames.map(({ name, line }) => `${name}:${line}`).slice(0, 2)).toEqual(['tick:1', 'async plan:2']);
});

describe('breakpoints', () => {
  const loop = {
    'main.js':
      'function visit(i) {\n\n  return i * i;\n}\nfor (let i = 1; i <= 6; i++) visit(i);\n// the end\n',
  };

  test('are moved to where they bind, with a reason where they cannot', async () => {
    const client = editor({ ...loop, 'notes.py': 'x = 1' });
    const wanted = [
      { line: 2 },
      { line: 3, column: 10 },
      { line: 6 },
      { line: 3, condition: 'i ===' },
      { line: 3, hitCondition: 'often' },
      { line: 3, logMessage: '{i' },
    ];
    const answers = await client.open(
      'launch',
      { program: 'main.js' },
      { breakpoints: { 'main.js': wanted, 'notes.py': [{ line: 1 }], 'absent.js': [{ line: 1 }] } },
    );
    expect(answers.slice(0, 2)).toMatchObject([
      { verified: true, line: 3 },
      { verified: true, line: 3, column: 10 },
    ]);
    expect(answers.slice(2).map(({ verified, message }) => !verified && message)).toEqual(
      [
        'no statement on or after',
        'does not parse',
        'hit count "often"',
        'never closed',
        'not a JavaScript',
        'no such file',
      ].map((text) => expect.stringContaining(text)),
    );
    const { breakpoints } = await client.ask('breakpointLocations', {
      source: { path: client.path('main.js') },
      line: 3,
    });
    expect(breakpoints.map(({ column }) => column)).toEqual([3, 10, 14]);
  });

  describe.for(['before the launch', 'during the run'])('set %s', (when) => {
    async function withBreakpoints(breakpoints) {
      const client = editor(loop);
      if (when === 'before the launch')
        await client.open('launch', { program: 'main.js' }, { breakpoints: { 'main.js': breakpoints } });
      else {
        await client.open('launch', { program: 'main.js', stopOnEntry: true });
        expect(await client.stopped()).toMatchObject({ reason: 'entry', line: 5 });
        await client.breakAt('main.js', breakpoints);
        await client.send('continue', { threadId: client.threadId });
        client.threadId = undefined;
      }
      return client;
    }

    test('a condition and a hit count', async () => {
      const breakpoints = [{ line: 3, condition: '(i as number) > 1', hitCondition: '% 2' }];
      const client = await withBreakpoints(breakpoints);
      await client.stopped();
      expect((await client.evaluate('i')).result).toBe('3');
      // Sent again, it keeps its count.
      await client.breakAt('main.js', breakpoints);
      await client.step('continue');
      expect((await client.evaluate('i')).result).toBe('5');
    });

    test('logpoints', async () => {
      const client = await withBreakpoints([
        { line: 3, condition: 'i < 3', logMessage: 'i is {i} in { { i } } \\{ok\\} {nope}' },
        { line: 3, column: 10, hitCondition: '6', logMessage: 'square {$value}' },
      ]);
      const log = (i) => `i is ${i} in { i: ${i} } {ok} <ReferenceError: nope is not defined>\n`;
      expect(await client.finish()).toBe(`${log(1)}${log(2)}square 36\n`);
    });
  });

  test('a function breakpoint is verified when its function loads', async () => {
    const client = editor({
      'main.js': "new (require('./till.js'))().ring(2);",
      'till.js': 'module.exports = class Till {\n  ring(n) {\n    return n;\n  }\n};',
    });
    let answer;
    const configure = async () =>
      (answer = await client.ask('setFunctionBreakpoints', {
        breakpoints: [{ name: 'Till.ring', condition: 'n === 2' }],
      }));
    await client.open('launch', { program: 'main.js' }, { configure });
    expect(answer.breakpoints).toMatchObject([{ verified: false, reason: 'pending' }]);
    expect(await client.stopped()).toMatchObject({ reason: 'function breakpoint', name: 'ring', line: 3 });
    expect((await client.event('breakpoint')).breakpoint).toMatchObject({
      id: answer.breakpoints[0].id,
      verified: true,
      line: 3,
    });
  });
});

describe('exceptions', () => {
  const files = {
    'main.js':
      "for (const code of ['A', 'B']) {\n  try { throw Object.assign(new RangeError('no'), { code }); } catch {}\n}\nnull.x;",
  };
  async function withFilters(args) {
    const client = editor(files);
    await client.open(
      'launch',
      { program: 'main.js' },
      { configure: () => client.send('setExceptionBreakpoints', args) },
    );
    return client;
  }

  test('caught with a condition, then uncaught', async () => {
    const client = await withFilters({
      filters: ['uncaught'],
      filterOptions: [{ filterId: 'caught', condition: 'error.code === "B"' }],
    });
    expect(await client.stopped()).toMatchObject({ reason: 'exception', line: 2, text: 'RangeError: no' });
    expect((await client.evaluate('code')).result).toBe("'B'");
    expect(await client.ask('exceptionInfo', { threadId: client.threadId })).toMatchObject({
      exceptionId: 'RangeError',
      description: 'no',
      breakMode: 'always',
      details: { stackTrace: expect.stringContaining('main.js:2:29') },
    });
    expect(await client.step('continue')).toMatchObject({ reason: 'exception', line: 4 });
    expect(await client.ask('exceptionInfo', { threadId: client.threadId })).toMatchObject({
      breakMode: 'unhandled',
    });
    await client.finish();
    expect(await client.event('exited')).toEqual({ exitCode: 1 });
  });

  test('with no filter, nothing stops', async () => {
    const client = await withFilters({ filters: [] });
    await client.finish();
    expect(client.output('stderr')).toContain('TypeError');
  });
});
