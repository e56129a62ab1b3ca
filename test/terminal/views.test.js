import { expect, test } from 'vitest';
import { COMMANDS } from '../../dist/debugger/commands/commands.js';
import { CART, firstStop, KEYS } from '../support/pty.js';

const { up, down, left, right, end, pageDown, escape } = KEYS;

test('the help lists every command, and q closes it without ending the program', async () => {
  const terminal = await firstStop(CART, { rows: 70 });
  const text = await terminal.press('?', '── help');
  for (const { key = ':', word } of COMMANDS) expect(text).toContain(`${key}  ${word}`);
  expect(await terminal.press('qn', 'total  => 1')).not.toContain('── help');
});

test('here: the cursor moves between stops, and enter runs to one', async () => {
  const terminal = await firstStop(CART);
  await terminal.press(`h${down}${right}${right}${left}`, 'here 8:21');
  expect(terminal.cells((cell) => cell.getBgColor() === 6)).toEqual(['price(item)']);
  await terminal.press('\r', 'price(item)  => 6');
  await terminal.press(`H${up}`, 'force-here 7:22');
  await terminal.press(escape, '? help');
  await terminal.press('h10\r', 'return total  => 15');
});

test('eval has editing, history and completion', async () => {
  const terminal = await firstStop(CART);
  await terminal.press('ecar\t.len\t\r', 'cart.length => 2');
  await terminal.press(`e${up}\x0110 * \r`, '10 * cart.length => 20');
  await terminal.press('ecart.fi\t', /^method +filter\(/m);
  expect(await terminal.press('\x03', '? help')).not.toContain('filter');
});

test('pasted lines go into the prompt, and never run as keys', async () => {
  const terminal = await firstStop(CART);
  await terminal.press('\x1b[200~q\x1b[201~e\x1b[200~cart\r.length\x1b[201~\r', 'cart .length => 2');
});

test('inject changes the result', async () => {
  const terminal = await firstStop(CART);
  await terminal.press('nnnj100\r', '=> 101');
  await terminal.press('C', 'sum 109');
});

test('the colon prompt completes and runs command words', async () => {
  const terminal = await firstStop(CART);
  await terminal.press(':break 10\r', 'breakpoint 1 at a.js:10');
  await terminal.press(':wat\r', 'unknown command "wat"');
  await terminal.press(':cont\t\r', /a\.js:10:3 in sum · breakpoint/);
});

test('the locals follow steps and assignments, and open in the inspector', async () => {
  const terminal = await firstStop(CART);
  await terminal.press('l', 'total = 1');
  await terminal.press('etotal = 50\r', /^. total = 50$/m);
  await terminal.press('n', 'item = { cost: 3 }');
  await terminal.press(down.repeat(2), '› item = { cost: 3 }');
  await terminal.press('\r', '› cost: 3');
  await terminal.press(left, '── locals');
  await terminal.press('l', (text) => !text.includes('── locals'));
});

test('the inspector pages through a million elements', async () => {
  const terminal = await firstStop(
    `const big = Array.from({ length: 1e6 }, (_, i) => ({ i }));\n/* #break */ big;`,
  );
  await terminal.press('p', /big +Array\(1000000\) +page 1\//);
  expect(await terminal.press(pageDown, 'page 2/')).not.toContain(' 0: ');
  await terminal.press('765432\r', /big\[765432\][^]*› i: 765432/);
  await terminal.press(left, '› 765432: { i: 765432 }');
  await terminal.press(`${end}${up}${up}`, '› 999999: ');
});

test('the inspector follows a cycle, and runs a getter only on request', async () => {
  const terminal = await firstStop(`
    let reads = 0;
    const node = { self: null, get lazy() { return 'read ' + ++reads; } };
    node.self = node;
    debugger;
  `);
  await terminal.press('pnode\r\r\r', '── node.self.self');
  await terminal.press(down, /› lazy: .*enter runs it/);
  await terminal.press('\r', "› lazy: 'read 1'");
});

test('source, locals and eval follow the frame chosen in the stack', async () => {
  const terminal = await firstStop(CART);
  await terminal.press('nni', 'in price');
  const text = await terminal.press('s', '── stack');
  expect(text).toMatch(/› 0 price +a\.js:2:10\n +1 sum +a\.js:8:21\n +2 \(top level\) +a\.js:14:20\n↑↓/);
  await terminal.press(down, /in sum · step · frame 1[^]*> +8 │/);
  await terminal.press('\rl', 'total = 1');
  await terminal.press('ecart.length\r', 'cart.length => 2');
});
