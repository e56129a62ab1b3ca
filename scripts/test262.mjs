// Runs test262's language tests plain, and instrumented: with no runtime, idle, traced and recorded.
//   npm run test262 -- PATH_OF_A_COPY [PATTERN]
// Fails if too few of the tests that pass plain also pass instrumented.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import vm from 'node:vm';
import { nodeIntrospection } from '../dist/agent/values/introspection.js';
import { compile } from '../dist/instrument/compile.js';
import { Runtime } from '../dist/runtime/runtime.js';

const [root, pattern = ''] = process.argv.slice(2);
if (!root || !fs.existsSync(path.join(root, 'test/language'))) {
  console.error('usage: npm run test262 -- PATH_OF_A_COPY [PATTERN]');
  process.exit(2);
}

/** With no runtime, a function's text has its probes, which 56 runs compare. */
const TARGETS = { alone: 0.998, idle: 0.999, traced: 0.999, recorded: 0.999 };
const MODES = Object.keys(TARGETS);
const BATCH = 400;
const STRICT = '"use strict";\n';
const ASYNC_TURNS = 20;
const introspection = nodeIntrospection(globalThis);
const harness = new Map();
const declined = new Set();

function harnessScript(name) {
  if (!harness.has(name))
    harness.set(name, new vm.Script(fs.readFileSync(path.join(root, 'harness', name), 'utf8')));
  return harness.get(name);
}

function metadata(source) {
  const [, text = ''] = /\/\*---([^]*?)---\*\//.exec(source) ?? [];
  const list = (key) =>
    new RegExp(`^${key}:\\s*(\\[.*?\\]|(?:\\s*- .*)+)`, 'm').exec(text)?.[1].match(/[\w][\w./-]*/g) ?? [];
  return {
    flags: list('flags'),
    includes: list('includes'),
    throws: /^negative:[^]*?type: (\w+)/m.exec(text)?.[1],
  };
}

/** As the loader does, runs a file that cannot be instrumented as it is. */
function instrumenter(mode, isValid) {
  return (source, filename, sourceType) => {
    if (mode === 'plain') return source;
    try {
      return compile(source, {
        filename,
        sourceType,
        traced: mode === 'traced',
        withoutDebugger: mode === 'traced',
        recorded: mode === 'recorded',
      }).code;
    } catch {
      if (isValid) declined.add(filename);
      return source;
    }
  };
}

function createRealm(runtime) {
  const context = vm.createContext(vm.constants.DONT_CONTEXTIFY);
  runtime?.install(context);
  const $262 = {
    global: context,
    evalScript: (code) => vm.runInContext(code, context),
    createRealm: () => createRealm(runtime).$262,
  };
  return Object.defineProperty(context, '$262', { value: $262, configurable: true, writable: true });
}

async function execute(file, source, isModule, context, instrument) {
  const modules = new Map();
  const load = (filename, text) => {
    if (!modules.has(filename)) {
      const code = instrument(text ?? fs.readFileSync(filename, 'utf8'), filename, 'module');
      modules.set(
        filename,
        new vm.SourceTextModule(code, { context, identifier: filename, importModuleDynamically }),
      );
    }
    return modules.get(filename);
  };
  const find = (specifier) => load(path.join(path.dirname(file), specifier));
  const evaluations = new Map();
  let linking = Promise.resolve();
  // V8 aborts if a module is evaluated twice at once, or while it is being linked.
  const evaluate = async (module) => {
    await (linking = linking.catch(() => {}).then(() => module.status === 'unlinked' && module.link(find)));
    if (module.status === 'linked') evaluations.set(module, module.evaluate());
    await evaluations.get(module);
    if (module.status === 'errored') throw module.error;
    return module;
  };
  const importModuleDynamically = (specifier) => evaluate(find(specifier));
  if (isModule) await evaluate(load(file, source));
  else
    vm.runInContext(instrument(source, file, 'script'), context, {
      filename: file,
      ...(source.includes('import') && { importModuleDynamically }),
    });
}

/** Undefined if the test passes; else what went wrong. */
async function failure(file, source, { flags, includes, throws }, mode) {
  const runtime =
    mode === 'plain' || mode === 'alone'
      ? undefined
      : new Runtime({ ...introspection, write() {}, recordSize: 100 });
  const context = createRealm(runtime);
  const isAsync = flags.includes('async');
  let outcome;
  context.print = (text) => (outcome ??= text === 'Test262:AsyncTestComplete' ? {} : { error: text });
  try {
    const names = flags.includes('raw')
      ? []
      : ['assert.js', 'sta.js', ...(isAsync ? ['doneprintHandle.js'] : []), ...includes];
    for (const name of names) harnessScript(name).runInContext(context);
  } catch (error) {
    return `harness: ${error.message}`;
  }
  execute(file, source, flags.includes('module'), context, instrumenter(mode, !throws)).then(
    () => isAsync || (outcome ??= {}),
    (error) => (outcome ??= { error: error ?? 'undefined' }),
  );
  for (let turn = 0; turn < ASYNC_TURNS && !outcome; turn++) await nextTurn();
  if (!outcome) return 'never finished';
  const { error } = outcome;
  if (throws) return error?.constructor?.name === throws ? undefined : `expected ${throws}`;
  return error === undefined ? undefined : String(error.message ?? error).split('\n')[0];
}

const zeros = (...keys) => Object.fromEntries(keys.map((key) => [key, 0]));

async function runBatch(names) {
  const passed = zeros('plain', ...MODES);
  for (const name of names) {
    const file = path.resolve(root, 'test/language', name);
    const text = fs.readFileSync(file, 'utf8');
    const meta = metadata(text);
    const has = (...flags) => flags.some((flag) => meta.flags.includes(flag));
    const prefixes = has('module', 'raw', 'noStrict') ? [''] : has('onlyStrict') ? [STRICT] : ['', STRICT];
    for (const prefix of prefixes) {
      if (await failure(file, prefix + text, meta, 'plain')) continue;
      passed.plain++;
      for (const mode of MODES) {
        const fault = await failure(file, prefix + text, meta, mode);
        if (fault) console.log(`FAIL ${mode} ${name}${prefix && ' (strict)'}: ${fault.slice(0, 120)}`);
        else passed[mode]++;
      }
    }
  }
  for (const file of declined) console.log(`DECLINED ${path.relative(root, file)}`);
  return { ...passed, declined: declined.size };
}

/** V8 slows down as realms pile up, so each batch gets a process of its own. */
async function runAll() {
  const names = fs
    .readdirSync(path.join(root, 'test/language'), { recursive: true })
    .filter((name) => name.endsWith('.js') && !name.includes('_FIXTURE') && new RegExp(pattern).test(name))
    .sort();
  const total = zeros('plain', 'declined', ...MODES);
  const work = async () => {
    while (names.length > 0) {
      const child = fork(import.meta.filename, [root]);
      child.send(names.splice(0, BATCH));
      const [counts] = await Promise.race([once(child, 'message'), once(child, 'close').then(() => [])]);
      if (!counts) throw new Error(`V8 crashed in the batch before ${names[0]}`);
      for (const key of Object.keys(total)) total[key] += counts[key];
      if (process.stderr.isTTY) process.stderr.write(`${names.length} files to go \r`);
    }
  };
  await Promise.all(Array.from({ length: Number(process.env.JOBS ?? os.availableParallelism()) }, work));
  console.log(
    `${total.plain} pass plain on Node ${process.versions.node}; ${total.declined} valid files ran without probes`,
  );
  for (const mode of MODES)
    console.log(`${mode}: ${total[mode]} (${((100 * total[mode]) / total.plain).toFixed(3)}%)`);
  process.exit(MODES.every((mode) => total[mode] / total.plain >= TARGETS[mode]) ? 0 : 1);
}

if (process.send) {
  process.on('unhandledRejection', () => {});
  process.once('message', async (names) => process.send(await runBatch(names), () => process.exit()));
} else await runAll();
