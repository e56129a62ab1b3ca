// The file that `--require` names. It runs the agent in a realm of its own: the program may patch any
// built-in of its realm, and neither sees the other's changes.
import { readFileSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import path from 'node:path';
import vm from 'node:vm';
import { isMainThread, parentPort } from 'node:worker_threads';
import { SETTINGS_VARIABLE, settingsJson } from '../project/settings.js';
import { OWN_URL, RUNTIME } from '../runtime/contract.js';
import { ownFile } from '../system/own-files.js';
import { OwnThread } from '../system/own-threads.js';
import type * as Agent from './agent.js';
import type { AgentSettings, RelayData } from './contract.js';
import { forgetStackFlag } from './v8-flags.js';

function loadAgent(): typeof Agent {
  const { DONT_CONTEXTIFY } = vm.constants as unknown as { DONT_CONTEXTIFY: vm.Context };
  const context = vm.createContext(DONT_CONTEXTIFY, { name: 'cidre' });
  Object.assign(context, { process, Buffer, URL, TextDecoder });
  // Errors that reach the program, such as a stack overflow inside a probe, must pass its `instanceof`.
  for (const type of [RangeError, SyntaxError, TypeError]) {
    const { prototype } = context[type.name] as ErrorConstructor;
    Object.setPrototypeOf(prototype, type.prototype).constructor = type;
  }

  const loaded = new Map<string, { exports: unknown }>();
  const load = (file: string): unknown => {
    if (!loaded.has(file)) {
      const module = { exports: {} };
      loaded.set(file, module);
      const native = createRequire(file);
      const require = (name: string): unknown =>
        isBuiltin(name) ? native(name) : load(native.resolve(name));
      const options = { filename: OWN_URL + path.basename(file), parsingContext: context };
      const run = vm.compileFunction(
        readFileSync(file, 'utf8'),
        ['exports', 'require', 'module', '__filename'],
        options,
      );
      run(module.exports, require, module, file);
    }
    return loaded.get(file)!.exports;
  };
  return load(ownFile('bundles/agent.cjs')) as typeof Agent;
}

function startRelay({ socket, folder, outlivesLauncher }: NonNullable<AgentSettings['launcher']>): OwnThread {
  const workerData: RelayData = { socket, folder, outlivesLauncher, argv: process.argv.slice(1) };
  return new OwnThread('bundles/relay.cjs', { workerData });
}

/** Without settings from a launcher, the agent traces marked forms. */
export function preload(given = process.env[SETTINGS_VARIABLE]): void {
  // These may read `NODE_OPTIONS` too, and lack what the agent needs. Whoever starts them says so.
  if ('Deno' in globalThis || 'Bun' in globalThis) return;
  // Node's own thread for module hooks runs preloads too.
  if (RUNTIME in globalThis || (!isMainThread && !parentPort)) return;
  const settings = settingsJson(given);
  const { launcher } = JSON.parse(settings || '{}') as Partial<AgentSettings>;
  forgetStackFlag(launcher?.addedFlag);
  // It starts on another core while the agent loads.
  const relay = launcher && isMainThread ? startRelay(launcher) : undefined;
  loadAgent().start(globalThis, settings, relay);
}
