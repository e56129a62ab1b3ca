// Drives the packaged extension in real VS Code. The tests share one window, and run in order.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { after, before, test } from 'node:test';
import { ROOT, startCodeServer } from './code-server.mjs';
import { Workbench } from './workbench.mjs';

const SCREENSHOTS = path.join(ROOT, '.work/screenshots');
const SETTINGS = {
  'workbench.colorTheme': 'Default Dark Modern',
  'workbench.startupEditor': 'none',
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'chat.disableAIFeatures': true,
  'editor.minimap.enabled': false,
  'editor.stickyScroll.enabled': false,
  'workbench.tree.enableStickyScroll': false,
  'debug.toolBarLocation': 'floating',
  'remote.autoForwardPorts': false,
  'editor.lightbulb.enabled': 'off',
  'debug.showInlineBreakpointCandidates': false,
  'terminal.integrated.gpuAcceleration': 'off',
  'files.autoSave': 'off',
  'telemetry.telemetryLevel': 'off',
  'extensions.autoCheckUpdates': false,
  'npm.fetchOnlinePackageInfo': false,
  'json.schemaDownload.enable': false,
  'typescript.disableAutomaticTypeAcquisition': true,
};
const MARKUP = String.raw`'<b>"main"  \\'`;
const ROLE = `const role = /* #break */ String(isMainThread ? ${MARKUP} : 'worker')`;
const FILES = {
  'greet.cjs': "console.log(require('./greeting.cjs')('Ada'));",
  'greeting.cjs': "module.exports = (name) => 'hello, ' + name;",
  'checkout.js': fs.readFileSync(path.join(ROOT, 'examples/checkout.js')),
  'package.json': JSON.stringify({ scripts: { start: 'node checkout.js' } }, null, 2),
  'factorial.ts': `function factorial(n: number): number {
  return n < 2 ? 1 : n * factorial(n - 1);
}
console.log(factorial(3), process.execPath);
`,
  'ticker.mjs': `let ticks = 0;
function label(n) {
  return 'tick ' + n;
}
setInterval(() => ticks++, 1000);
console.log('ticking');
export const sample = () => label(2);
sample();
`,
  'orders.js': `function parse(text) {
  const [name, count] = text.split(':');
  return count ? { name, count } : null;
}
const orders = [];
for (const text of ['cider:3', 'bread']) orders.push(parse(text));
const last = orders.at(-1);
console.log(last.name);
`,
  'prices.js': `const http = require('node:http');
const prices = { cider: 4 };
function change(name, text) {
  prices[name] = Number(text);
}
function quote(name) {
  return BigInt(prices[name]);
}
const server = http.createServer((request, response) => {
  const [, name, price] = request.url.split('/');
  try {
    response.end(String(price ? change(name, price) : quote(name)));
  } catch {
    response.writeHead(500).end();
  }
});
server.listen(0, '127.0.0.1', async () => {
  for (const url of ['cider', 'cider/4,5', 'cider'])
    await fetch('http://127.0.0.1:' + server.address().port + '/' + url);
  debugger;
  change('cider', '5');
  process.exit();
});
`,
  'served.js': `const stock = { cider: { left: 3 } };
console.log('stock', stock);
const server = require('node:http').createServer();
server.listen(0, '127.0.0.1', () => console.log('listening on', server.address().port));
`,
  'config.js': `const config = /* #break! */ JSON.parse('{');
// #dbg!
console.log('port', config.port);
`,
  'stock.js': `const query = (sku) => new Promise((done) => setTimeout(done, 5, { sku, left: 3 }));
async function reserve(text) {
  try {
    return JSON.parse(/* #break */ text);
  } catch {
    return query(text);
  }
}
reserve('cider');
`,
  'meter.mjs': `import { unit } from './unit.mjs';
let turns = 0;
// #light
function measure(n) {
  const twice = n * 2;
  return twice + unit();
}
function idle(reason) {
  return reason.length;
}
clearInterval(globalThis.timer);
globalThis.timer = setInterval(() => measure(++turns) + idle('rest'), 100);
`,
  'unit.mjs': "export const unit = () => 'cm';\n",
  'packages/tips/package.json': '{}',
  'packages/tips/tip.test.js': `const assert = require('node:assert');
const { test } = require('node:test');
const tip = (bill) => bill * 0.5;
test('a tip is a tenth', () => {
  assert.equal(tip(20), 2);
});
test('no bill, no tip', () => assert.equal(tip(0), 1));
`,
  'threads.mjs': `import { Worker, isMainThread } from 'node:worker_threads';
if (isMainThread) new Worker(new URL(import.meta.url));
${ROLE};
`,
};

const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'cidre-vscode-')));
const folder = path.join(scratch, 'shop');
let server, code;

before(async () => {
  for (const name of ['.vscode', 'packages/tips']) fs.mkdirSync(path.join(folder, name), { recursive: true });
  for (const [name, text] of Object.entries(FILES)) fs.writeFileSync(path.join(folder, name), text);
  fs.rmSync(SCREENSHOTS, { recursive: true, force: true });
  server = await startCodeServer({
    profile: scratch,
    vsix: path.join(ROOT, 'cidre.vsix'),
    settings: SETTINGS,
  });
  code = await Workbench.open(server.url, folder);
});

after(async () => {
  await code?.browser.close();
  await server?.stop();
  fs.rmSync(scratch, { recursive: true, force: true });
});

const screenshot = (name) => code.page.screenshot({ path: path.join(SCREENSHOTS, `${name}.png`) });

let hasFailed = false;
/** Each goes on from where the last one left the window, so a failure skips the rest. */
function scene(name, play) {
  test(name, async (context) => {
    if (hasFailed) return context.skip();
    try {
      await play();
    } catch (error) {
      hasFailed = true;
      await screenshot('failure');
      throw error;
    }
  });
}

async function step(key, line, column) {
  await code.press(key);
  await code.pausedAt(line, column);
}

/** VS Code asks for the debugger once for each file. */
async function startWithCidre() {
  await code.press('F5');
  await code.answer('cidre', 'cidre');
}

/** The window's title shows when VS Code has read the settings. */
async function configure(title, settings) {
  fs.writeFileSync(
    path.join(folder, '.vscode/settings.json'),
    JSON.stringify({ ...settings, 'window.title': title }),
  );
  await code.page.waitForFunction((wanted) => document.title === wanted, title);
}

async function stop() {
  await code.press('Shift+F5');
  await code.ended();
}

const LOOP = "for (const item of cart‹[ { name: 'cider', …›) {";
const BEFORE_RETURN = [
  LOOP,
  'total = total‹20› + price(item);',
  "const saved = discount(total‹32›, coupon‹{ percent: '10', fr…›)‹3.2›;",
];

scene('directives are highlighted, and other comments are not', async () => {
  await code.openFile('checkout.js');
  const token = (text) => code.page.locator('.view-line > span > span', { hasText: text }).first();
  await token(/^#dbg$/).waitFor();
  assert.notEqual(
    await token(/^#dbg$/).getAttribute('class'),
    await token(/The.total/).getAttribute('class'),
  );
});

scene('F5 debugs the open file with no launch.json', async () => {
  await code.goTo(19);
  await code.press('F9');
  await startWithCidre();
  await code.pausedAt(16, 22);
  await code.showsValues(
    "for (const item of cart«[ { name: 'cider', quantity: 3 }, { name: 'cheese', quantity: 1 } ]») {",
  );
});

scene('a step leaves the earlier values in place', async () => {
  await step('F10', 17, 13);
  await step('F10', 17, 27);
  await code.showsValues(LOOP, "total = total‹0› + price(item«{ name: 'cider', quantity: 3 }»);");
});

scene("a called function has its own values, and the caller's come back", async () => {
  await step('F11', 6, 10);
  await code.showsValues('return PRICES«{ cider: 6, cheese: 12, bread: 3 }»[item.name] * item.quantity;');
  await code.goTo(17, 22);
  await code.press('Alt+d', 'h');
  await code.pausedAt(17, 21);
  await code.showsValues(LOOP, "total = total‹0› + price(item‹{ name: 'cider', qu…›)«18»;");
});

scene('inject replaces the value', async () => {
  await code.press('Alt+d', 'j');
  await code.answer('$value + 2');
  await code.pausedAt(17, 13);
  await code.showsValues(LOOP, "total = total‹0› + price(item‹{ name: 'cider', qu…›)«20»;");
});

scene("the next turn of a loop drops the last turn's values", async () => {
  await code.press('F10');
  await code.showsValues(LOOP, 'total = total«20» + price(item);');
  await code.shows('.call-stack-state-message', /^total => 20/);
  await code.isPaused();
});

scene('continue stops at the breakpoint', async () => {
  await step('F5', 19, 3);
  await code.showsValues(LOOP, 'total = total‹20› + price(item);');
  await code.setExpanded('Watch', false);
  await code.setExpanded('Local', true);
  await code.shows('.debug-variables .monaco-list-row', /total\s*=\s*32/);
});

scene('here runs to the expression at the cursor', async () => {
  await step('F10', 19, 26);
  await step('F10', 19, 33);
  await step('F10', 19, 17);
  await code.goTo(20, 36);
  await code.press('Alt+d', 'h');
  await code.pausedAt(20, 27);
  await code.setExpanded('Expression', true);
  await code.shows('.debug-variables .monaco-list-row', /\$value\s*=\s*'false'/);
  await code.showsValues(
    ...BEFORE_RETURN,
    "return total - saved + (coupon.freeShipping«'false'» ? 0 : SHIPPING);",
  );
});

scene('the debug console evaluates, and a new $value is redrawn', async () => {
  await code.evaluate('typeof $value');
  await code.shows('.repl .evaluation-result', "'string'");
  await screenshot('vscode');
  await code.page.locator('.debug-variables .monaco-list-row', { hasText: '$value' }).dblclick();
  await code.page.locator('.debug-variables input').fill('false');
  await code.press('Enter');
  await code.shows('.debug-variables .monaco-list-row', /\$value\s*=\s*false/);
  await code.showsValues(
    ...BEFORE_RETURN,
    'return total - saved + (coupon.freeShipping«false» ? 0 : SHIPPING);',
  );
});

scene('an edit hides the values that it moves, and undoing it brings them back', async () => {
  await code.openFile('checkout.js');
  await code.goTo(18);
  await code.press('Enter');
  await code.showsValues(...BEFORE_RETURN.slice(0, 2));
  await code.press('Control+z');
  await code.showsValues(
    ...BEFORE_RETURN,
    'return total - saved + (coupon.freeShipping«false» ? 0 : SHIPPING);',
  );
});

scene('a refused command says why, and trace runs to the end', async () => {
  await code.goTo(1);
  await code.press('Alt+d', 'h');
  await code.shows('.notification-list-item', 'there is nothing to stop at here');
  await code.press('Alt+d', 't');
  await code.shows('.repl', /total - saved \+ .* => 33.8/);
  await code.shows('.repl', 'total: 33.8, expected: 32');
  await code.ended();
  await code.showsValues();
});

scene('force-out passes a breakpoint, and stepping can be by statement', async () => {
  await code.goTo(6);
  await code.press('F9');
  await step('F5', 16, 22);
  await code.press('Alt+d', 's');
  await code.shows('.statusbar', 'stepping by statement');
  await step('F10', 17, 5);
  await code.press('Alt+d', 'Shift+o');
  await code.pausedAt(19, 26);
  await code.press('Alt+d', 'Shift+c');
  await code.shows('.repl', 'total: 27,');
  await code.ended();
});

scene('each recursive call of the function at the cursor keeps its own values', async () => {
  await code.openFile('factorial.ts');
  await code.goTo(2);
  await code.press('Alt+d', 'd');
  await code.pausedAt(2, 10);
  await code.showsValues('return n«3» < 2 ? 1 : n * factorial(n - 1);');
  await code.goTo(2, 38);
  await code.press('Alt+d', 'h');
  await code.pausedAt(2, 36);
  await step('F10', 2, 10);
  await code.showsValues('return n«2» < 2 ? 1 : n * factorial(n - 1);');
  await code.goTo(2, 24);
  await code.press('Alt+d', 'Shift+h');
  await code.pausedAt(2, 22);
  await code.showsValues('return n‹2› < 2 ? 1 : n * factorial(n - 1)«2»;');
  await step('F10', 2, 10);
  await step('F10', 2, 26);
  await code.showsValues('return n‹3› < 2 ? 1 : n * factorial(n - 1‹2›)«2»;');
});

scene("a restart starts afresh, and the program runs under the user's Node", async () => {
  await step('Control+Shift+F5', 2, 10);
  await code.showsValues('return n«3» < 2 ? 1 : n * factorial(n - 1);');
  await code.press('Alt+d', 'Shift+c');
  await code.shows('.repl', `6 ${process.execPath}`);
  await code.ended();
});

scene('a conditional #dbg stops only when it holds', async () => {
  await code.goTo(1);
  await code.press('Alt+d', 'w');
  await code.answer('n === 1');
  await code.shows('.view-line', /^\/\/.#dbg.when.n.===.1$/);
  await startWithCidre();
  await code.pausedAt(3, 10);
  await code.showsValues('return n«1» < 2 ? 1 : n * factorial(n - 1);');
  await screenshot('conditional');
  await stop();
  await code.showsValues();
});

scene("the selected thread's value is shown, as plain text", async () => {
  await code.openFile('threads.mjs');
  await startWithCidre();
  const threads = code.page.locator('.debug-call-stack .monaco-list-row:has(.thread)', { hasText: '=>' });
  for (const thread of [threads.nth(1), threads.nth(0)])
    if ((await thread.getAttribute('aria-expanded')) === 'false') await thread.click();
  const frames = code.page.locator('.debug-call-stack .stack-frame', { hasText: 'threads.mjs' });
  await frames.nth(1).click();
  await code.showsValues(`${ROLE}«'worker'»;`);
  await frames.nth(0).click();
  await code.showsValues(`${ROLE}«${MARKUP}»;`);
  await screenshot('threads');
  await stop();
});

scene('live: a form is evaluated in the running program, and its result drawn until an edit', async () => {
  await code.openFile('ticker.mjs');
  await code.press('Alt+d', 'e');
  await code.shows('.notification-list-item', 'press F5');
  await code.command('Notifications: Clear All Notifications');
  await startWithCidre();
  await code.shows('.repl', 'ticking');
  await code.openFile('ticker.mjs');
  await code.goTo(8);
  await code.press('Alt+d', 'e');
  await code.showsValues("sample();«'tick 2'»");
  await code.hoverOverValue('tick');
  await code.shows('.monaco-hover', "'tick 2'");
  await code.goTo(3, 21);
  await code.page.keyboard.insertText(' * 21');
  await code.showsValues();
  await code.press('Alt+d', 'e');
  await code.showsValues('}«[Function: label]»');
  await code.goTo(8);
  await code.press('Alt+d', 'e');
  await code.showsValues('}«[Function: label]»', "sample();«'tick 42'»");
  await code.goTo(3, 20);
  await code.press('Shift+ArrowRight', 'Alt+d', 'e');
  await code.showsValues(
    "return 'tick ' + n«ReferenceError: n is not defined» * 21;",
    "sample();«'tick 42'»",
  );
  await code.hoverOverValue('ReferenceError');
  await code.shows('.monaco-hover', 'ticker.mjs:3:20');
  await screenshot('live');
});

scene('live: a form evaluated with #dbg stops, and an evaluation can be interrupted', async () => {
  await code.goTo(2);
  await code.press('Alt+d', 'Shift+e');
  await code.showsValues('}«[Function: label]»', "sample();«'tick 42'»");
  await code.goTo(8);
  await code.press('Alt+d', 'e');
  await code.pausedAt(3, 20);
  await code.showsValues("return 'tick ' + n«2» * 21;", '}«[Function: label]»', 'sample();‹…›');
  await screenshot('live-dbg');
  await code.press('Alt+d', 'x');
  await code.showsValues('}«[Function: label]»', 'sample();«interrupted»');
  await code.evaluate('typeof ticks');
  await code.shows('.repl .evaluation-result', "'number'");
  await stop();
  await code.showsValues();
  await code.command('File: Revert File');
});

scene('recovery: a marked form shows what it threw, and takes a value instead', async () => {
  await code.press('Control+Shift+d');
  await code.openFile('config.js');
  for (const word of [/^#break!$/, /^#dbg!$/]) await code.shows('.view-line > span > span', word);
  await startWithCidre();
  await code.pausedAt(1, 30);
  await code.lineLike(/JSON.parse\('{'\)«threw SyntaxError: .*»;/);
  assert.equal(await code.page.locator('.debug-toolbar .codicon-debug-step-back').count(), 0);
  await screenshot('recovery');
  await code.press('Alt+d', 'j');
  await code.answer('{ port: 80 }');
  await code.pausedAt(3, 21);
  await code.press('F5');
  await code.shows('.repl', 'port 80');
  await code.ended();
});

scene('throws: the console awaits at a stop, and a step shows the throw that it has passed', async () => {
  await code.openFile('stock.js');
  await startWithCidre();
  await code.pausedAt(4, 36);
  await code.evaluate('await query(text)');
  await code.shows('.repl .evaluation-result', "{ sku: 'cider', left: 3 }");
  await step('F10', 6, 18);
  await code.lineLike(/text«?.*\)«threw SyntaxError: .*»;/);
  await screenshot('threw');
  await code.press('F5');
  await code.ended();
});

scene('past: Step Back leads from an error to its cause, and forward again', async () => {
  await configure('recording', { 'cidre.record': true });
  await code.openFile('orders.js');
  await startWithCidre();
  await code.shows('.exception-widget', 'Cannot read properties of null');
  await code.clickInToolbar('step-back');
  await code.pausedAt(7, 14);
  await code.showsValues('const last = orders.at(-1)«1 back => null»;');
  await code.openFile('orders.js');
  await code.press('Alt+d', 'b');
  await code.pausedAt(3, 10);
  await code.showsValues('return count ? { name, count } : null«4 back => null»;');
  await code.shows('.debug-call-stack .stack-frame', 'parse (past)');
  await code.showsInside('Local', /text\s*=\s*'bread'/);
  await screenshot('vscode-past');
  await code.press('Alt+d', 'y');
  await code.shows('.quick-input-widget .monaco-list-row', "{ name: 'cider', count: '3' }");
  await screenshot('history');
  await code.press('Escape', 'Alt+d', 'j');
  await code.shows('.notification-list-item', 'the past cannot be changed');
  await code.command('Notifications: Clear All Notifications');
  await code.clickInToolbar('reverse-continue');
  await code.shows('.repl', 'at the start of the record');
  await code.lineLike(/«\d+ back => /);
  await code.isPaused();
  await code.press('F5');
  await code.shows('.exception-widget', 'Cannot read properties of null');
  await code.showsValues();
  await stop();
});

scene('recorded: a 500 leads to its throw, its calls, and the request that caused it', async () => {
  const CALL = '.pane:has(.pane-header:has-text("Recorded Calls")) .monaco-list-row';
  await code.openFile('prices.js');
  await startWithCidre();
  await code.pausedAt(20, 3);
  await code.press('Alt+d', 'Shift+y');
  await code.answer('NaN', 'RangeError');
  await code.pausedAt(7, 10);
  await code.setExpanded('Breakpoints', false);
  await code.setExpanded('Recorded Calls', true);
  await code.shows(`${CALL}.selected`, /quote\('cider'\)\s*threw RangeError/);
  await code.showsInside('Local', /name\s*=\s*'cider'/);
  await screenshot('vscode-calls');
  await code.evaluate('.origin prices.cider');
  await code.lineLike(/= Number\(text\)«\d+ back => NaN»/);
  await code.shows(`${CALL}.selected`, "change('cider', '4,5')");
  await code.page.locator(CALL, { hasText: /=> 4n/ }).click();
  await code.pausedAt(7, 3);
  await code.press('F5');
  await code.pausedAt(20, 3);
});

scene('watched: Break on Value Change stops at the assignment', async () => {
  await code.setExpanded('Recorded Calls', false);
  await code.setExpanded('Breakpoints', true);
  await code.showsInside('Module', /^\s*prices/);
  await (await code.showsInside('prices', /^\s*cider/)).click({ button: 'right' });
  await code.page.getByRole('menuitem', { name: 'Break on Value Change' }).hover();
  await code.press('Enter');
  await code.shows('.debug-breakpoints .monaco-list-row', 'prices.cider');
  await code.press('F5');
  await code.pausedAt(4, 3);
  await code.shows('.repl', 'prices.cider changed from NaN to 5');
  await screenshot('watchpoint');
  await code.command('Remove All Breakpoints');
  await stop();
  await configure('not recording', {});
});

scene('lights: #light changes while the program runs, and goes from an edited line', async () => {
  await code.openFile('meter.mjs');
  await code.shows('.view-line > span > span', /^#light$/);
  await startWithCidre();
  const [, first] = await code.lineLike(/^function measure\(n\) {⟦n = (\d+)⟧$/);
  await code.lineLike(new RegExp(`⟦n = (?!${first}⟧)`));
  await code.lineLike(/^return twice \+ unit\(\);⟦=> '\d+cm'⟧$/);
  await code.openFile('meter.mjs');
  await code.goTo(5, 22);
  await code.page.keyboard.insertText('1');
  await code.lineLike(/^const twice = n \* 21;$/);
  await code.command('File: Revert File');
  await code.lineLike(/^const twice = n \* 2;⟦twice = \d+⟧$/);
});

scene('lights: a file is lit and unlit, and calls are traced', async () => {
  await code.press('Alt+d', 'l');
  await code.lineLike(/^return reason.length;⟦=> 4⟧$/);
  await code.goTo(9, 5);
  await code.press('Alt+d', 'f');
  await code.shows('.repl', "idle('rest') => 4");
  await screenshot('vscode-lights');
  await code.press('Alt+d', 'f');
  await code.shows('.statusbar', 'idle is no longer traced');
  await code.press('Alt+d', 'l');
  await code.lineLike(/^return reason.length;$/);
  await code.press('Alt+d', 'Shift+f');
  await code.shows('.repl', /measure\(\d+\) => '\d+cm'/);
  await code.press('Alt+d', 'Shift+f');
  await code.shows('.statusbar', 'meter.mjs is no longer traced');
});

scene('lights: Refresh Changed Modules saves and reloads, and the end takes the lights away', async () => {
  await code.openFile('unit.mjs');
  await code.goTo(1, 28);
  await code.page.keyboard.insertText('k');
  await code.press('Escape', 'Alt+d', 'r');
  await code.shows('.repl', /unit\.mjs/);
  await code.openFile('meter.mjs');
  await code.lineLike(/⟦=> '\d+kcm'⟧$/);
  await screenshot('refresh');
  await stop();
  await code.showsValues();
});

scene('tests: a failing test is debugged, and can be stepped back from', async () => {
  await configure('recording tests', { 'cidre.record': true });
  await code.openFile('tip.test.js');
  await code.goTo(5);
  await code.press('Alt+d', 'Shift+u');
  await code.showsValues('assert.equal(tip(20), 2)«threw AssertionError: 10 == 2»;');
  await code.isPaused();
  await screenshot('test-debug');
  await code.clickInToolbar('step-back');
  await code.showsValues('assert.equal(tip(20)«1 back => 10», 2);');
  await code.shows('.debug-call-stack .stack-frame', '(past)');
  await code.isPaused();
  await code.press('Alt+d', 'Shift+c');
  await code.shows('.repl', '1 failed');
  await code.ended();
  await configure('not recording tests', {});
});

scene("tests: the test at the cursor runs, and its failure leads to the sub-package's file", async () => {
  await code.openFile('tip.test.js');
  await code.goTo(5);
  await code.press('Alt+d', 'u');
  await code.shows('.xterm-rows', '1 failed');
  await screenshot('test-run');
  await code.openFile('unit.mjs');
  await code.command('Problems: Focus on Problems View');
  await code.page.locator('.markers-panel .monaco-list-row', { hasText: /cidre.*\[Ln 5/ }).click();
  await code.page.locator('.editor-instance .monaco-editor[data-uri$="packages/tips/tip.test.js"]').waitFor();
  await screenshot('test-problem');
});

scene("package.json's scripts are offered as configurations", async () => {
  await code.command('Debug: Select and Start Debugging');
  await code.page.locator('.quick-input-widget .monaco-list-row', { hasText: 'cidre...' }).click();
  await code.shows('.quick-input-widget', 'npm run start');
  await code.answer('npm run start', 'npm run start');
  await code.shows('.debug-call-stack .stack-frame', '16:22');
  await stop();
});

scene('a program from launch.json calls the function at the cursor, in a terminal', async () => {
  const launch = {
    type: 'cidre',
    request: 'launch',
    name: 'Greet',
    program: '${workspaceFolder}/greet.cjs',
    console: 'integratedTerminal',
  };
  await configure('with a launch', { launch: { configurations: [launch] } });
  await code.openFile('greeting.cjs');
  await code.press('Alt+d', 'd');
  await code.answer('Greet', 'Greet');
  await code.showsValues("module.exports = (name) => 'hello, ' + name«'Ada'»;");
  await code.isPaused();
  await code.command('cidre: Continue, and Stop No More');
  await code.shows('.xterm-rows', 'hello, Ada');
  await code.ended();
});

scene(
  "a configuration of js-debug's runs, its logged object opens, and its server starts another",
  async () => {
    const served = {
      name: 'served',
      type: 'cidre',
      request: 'launch',
      runtimeExecutable: 'node',
      runtimeArgs: ['served.js'],
      cwd: '${workspaceFolder}',
      skipFiles: ['<node_internals>/**'],
      outFiles: ['${workspaceFolder}/dist/**/*.js'],
      serverReadyAction: { pattern: 'listening on', action: 'startDebugging', name: 'client' },
    };
    const client = {
      name: 'client',
      type: 'cidre',
      request: 'launch',
      program: '${workspaceFolder}/config.js',
      internalConsoleOptions: 'neverOpen',
    };
    fs.writeFileSync(
      path.join(folder, '.vscode/launch.json'),
      JSON.stringify({ configurations: [served, client] }),
    );
    await code.shows('.start-debug-action-item', 'served');
    await code.press('F5');
    await code.lineLike(/JSON\.parse\('\{'\)«threw SyntaxError/);
    await code.isPaused();
    await code.press('Shift+F5');
    await code.showsValues();
    await code.command('Debug Console: Focus on Debug Console View');
    const row = (hasText) => code.page.locator('.repl .monaco-list-row', { hasText });
    await row(/stock \{ cider.*served\.js:2/s)
      .locator('.monaco-tl-twistie')
      .click();
    await row(/^\s*cider\s*=/)
      .locator('.monaco-tl-twistie')
      .click();
    await row(/^\s*left\s*=\s*3/).waitFor();
    assert.doesNotMatch(await code.page.locator('.repl').innerText(), /cidre: /);
    await screenshot('logged');
    fs.rmSync(path.join(folder, '.vscode/launch.json'));
    await stop();
  },
);

scene('a Node that is started in the cidre terminal stops, each time', async () => {
  await code.command('cidre: Open a Debug Terminal');
  // VS Code does not always draw a terminal's greeting, so the tab tells which terminal this is.
  await code.shows('.tabs-list .monaco-list-row.selected', 'cidre Debug Terminal');
  await code.shows('.terminal-wrapper.active', /[$#]/);
  for (const turn of [1, 2]) {
    await code.page.locator('.terminal-wrapper.active').click();
    await code.page.keyboard.type(`node stock.js; echo "ended $? ${turn}"\n`);
    await code.showsValues("return JSON.parse(/* #break */ text«'cider'»);");
    await code.isPaused();
    await screenshot('terminal');
    await code.clickInToolbar('continue');
    await code.shows('.terminal-wrapper.active', `ended 0 ${turn}`);
    await code.ended();
  }
});

scene('the lenses debug a test and a script', async () => {
  const lens = code.page.locator('.codelens-decoration a:visible', { hasText: 'Debug with cidre' });
  await code.openFile('tip.test.js');
  await lens.nth(1).click();
  await code.lineLike(/tip\(0\), 1\)«threw AssertionError/);
  await code.isPaused();
  await stop();
  await code.press('Control+p');
  await code.answer(path.join(folder, 'package.json'), 'package.json');
  await code.page.locator('.editor-instance .monaco-editor.focused[data-uri$="package.json"]').waitFor();
  await lens.first().click();
  await code.answer('start', 'start');
  await code.lineLike(/«/);
  await code.isPaused();
  await stop();
});

scene('a missing Node is explained', async () => {
  await configure('without Node', { 'cidre.nodePath': 'no-such-node' });
  await code.openFile('factorial.ts');
  await code.press('Alt+d', 'd');
  await code.shows('.monaco-dialog-box', 'cidre needs Node 20.19 or newer, but "no-such-node" was not found');
  await screenshot('missing-node');
});
