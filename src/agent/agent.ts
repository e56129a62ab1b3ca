// Sets up one thread of a Node program: the runtime, the loader and the link to the debugger.
import os from 'node:os';
import process from 'node:process';
import v8 from 'node:v8';
import vm from 'node:vm';
import { isMainThread, parentPort } from 'node:worker_threads';
import { installLoader } from '../loader/install.js';
import { resolveSettings } from '../loader/options.js';
import { report } from '../loader/report.js';
import { writeAll } from '../loader/streams.js';
import { HALT_URL } from '../runtime/contract.js';
import type { Host } from '../runtime/host.js';
import { type Realm, Runtime } from '../runtime/runtime.js';
import type { AgentSettings } from './contract.js';
import { watchEndings } from './endings.js';
import { ErrorText } from './error-text.js';
import { nodeIntrospection } from './introspection.js';
import { Link, startRelay } from './link.js';
import { beforeEachWrite, writeSynchronously } from './output-order.js';
import { traceSink } from './trace-sink.js';

function standaloneSettings(): AgentSettings {
  try {
    return { loader: resolveSettings({}, process.cwd(), 'marked').settings, trace: { json: false } };
  } catch (error) {
    report((error as Error).message);
    return process.exit(2);
  }
}

/** `realm` is the program's; this code runs in another. */
export function start(realm: Realm, settingsJson: string | undefined): void {
  // Node's own thread for module hooks runs preloads too.
  if (!isMainThread && !parentPort) return;
  const { loader, trace, launcher } = settingsJson
    ? (JSON.parse(settingsJson) as AgentSettings)
    : standaloneSettings();
  const flagIndex = process.execArgv.indexOf(launcher?.addedFlag ?? '');
  if (flagIndex >= 0) process.execArgv.splice(flagIndex, 1);

  const link = launcher && !trace ? new Link(launcher) : undefined;
  if (launcher && trace && isMainThread) startRelay(launcher);
  const host: Host = { ...nodeIntrospection(realm), write: trace && traceSink(trace, loader.cwd) };
  const runtime = new Runtime(host);
  const { engine } = runtime;
  runtime.install(realm);
  installLoader(loader, (work) => engine.quietly(work));

  const errorText = new ErrorText(runtime);
  watchEndings(
    {
      fatal: (error) => engine.halt({ kind: 'fatal', error }),
      report: (error, fromPromise) => engine.quietly(() => errorText.fatalReport(error, fromPromise)),
      write: (text) => void writeAll(2, text),
      last(code) {
        engine.flush();
        link?.close(code);
      },
    },
    new Map(Object.entries(os.constants.signals).map(([name, number]) => [number, name])),
  );

  if (!link) return;
  if (launcher!.readsOutput && isMainThread && process.ppid === launcher!.pid) writeSynchronously();
  if (launcher!.needsExitCode && isMainThread) process.on('exit', (code) => link.reportExit(code));
  connect(runtime, host, link);
}

function connect(runtime: Runtime, host: Host, link: Link): void {
  const flush = (): void => runtime.engine.flush();
  // Otherwise an optimised frame forgets the locals that it will not read again.
  if (isMainThread) v8.setFlagsFromString('--no-analyze-environment-liveness');
  // The debugger hides the agent's scripts from V8, which would then skip a `debugger` statement in them.
  host.halt = vm.compileFunction('debugger', [], { filename: HALT_URL }) as () => void;

  let isOrdered = false;
  host.notify = () => {
    if (!isOrdered) {
      isOrdered = true;
      beforeEachWrite(flush);
      process.prependListener('exit', flush);
    }
    if ((process as { _exiting?: boolean })._exiting) flush();
    else link.announceRecords();
  };
  if (!link.waitForDebugger()) runtime.control.detach();
}
