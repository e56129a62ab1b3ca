// Sets up one thread of a Node program: the runtime, the loader and the link to the debugger.
import fs from 'node:fs';
import os from 'node:os';
import process from 'node:process';
import { setImmediate, setTimeout } from 'node:timers';
import vm from 'node:vm';
import { isMainThread } from 'node:worker_threads';
import { INTEGRATIONS } from '../integrations/index.js';
import { installLoader } from '../loader/hooks/install.js';
import { resolveSettings } from '../project/resolve-settings.js';
import { Resident } from '../resident/resident.js';
import { HALT_URL } from '../runtime/contract.js';
import type { Host } from '../runtime/host.js';
import { type Realm, Runtime } from '../runtime/runtime.js';
import { oneLineJson } from '../runtime/tracing/trace-record.js';
import { describeAs } from '../runtime/values/reflect.js';
import type { OwnThread } from '../system/own-threads.js';
import { report } from '../system/report.js';
import { writeAll } from '../system/streams.js';
import { followChildren } from './children/follow.js';
import type { AgentSettings, TraceSettings } from './contract.js';
import { forgetCallbacks, ignoreCtrlC, watchEndings } from './endings.js';
import { evaluationHost } from './evaluation-host.js';
import { Link, tellRelay, useRelay } from './link/link.js';
import { nodeMemory } from './memory.js';
import { markConsoleCalls } from './output/console-marks.js';
import { ErrorText } from './output/error-text.js';
import { beforeEachWrite, writeSynchronously } from './output/output-order.js';
import { TraceSink } from './output/trace-sink.js';
import { residentHost } from './resident-host.js';
import { followTestSandboxes } from './sandboxes.js';
import { postponeTimers } from './timers.js';
import { keepLocalsReadable, optimiseDespiteProbes } from './v8-flags.js';
import { nodeIntrospection } from './values/introspection.js';

// Taken now, before a test can mock it.
const { appendFileSync } = fs;

function standaloneSettings(): AgentSettings {
  try {
    const { settings } = resolveSettings({}, process.cwd(), 'marked');
    return { loader: { ...settings, withoutDebugger: true }, trace: { json: false } };
  } catch (error) {
    report((error as Error).message);
    return process.exit(2);
  }
}

/** The parent of `node --test` or `node --watch` has none, and aborts if it is asked for one. */
function hasInspector(): boolean {
  const flags = process.execArgv.join(' ');
  const isParent =
    /(^| )--watch(-path|=| |$)/.test(flags) ||
    (/(^| )--test( |$)/.test(flags) && !/test-isolation[= ]none/.test(flags));
  return process.features.inspector && !isParent;
}

/** `realm` is the program's; this code runs in another. */
export function start(realm: Realm, settingsJson: string | undefined, relay: OwnThread | undefined): void {
  const { loader, trace, launcher } = settingsJson
    ? (JSON.parse(settingsJson) as AgentSettings)
    : standaloneSettings();
  if (relay) useRelay(relay);
  const link = launcher && !trace && hasInspector() ? new Link(launcher) : undefined;
  // Windows cannot compare two pipes, but there nothing can come between cidre and its own child.
  const sharesStderr = process.platform === 'win32' && process.ppid === launcher?.pid;
  const tracing = { json: false, ...trace, ...(sharesStderr && { stderrId: undefined }) };
  const sink = link ? undefined : startSink(tracing, loader.cwd, !!launcher);
  const host: Host = {
    ...nodeIntrospection(realm),
    failedAssertion:
      loader.tests && ((assertion) => appendFileSync(loader.tests!.failures, `${oneLineJson(assertion)}\n`)),
    recordSize: link && loader.record,
    memory: nodeMemory,
    later,
    soon: (work) => void setImmediate(work),
    evaluation: link && evaluationHost(process.getBuiltinModule),
    write: sink?.write.bind(sink),
    writeValue: sink?.writeValue.bind(sink),
  };
  const runtime = new Runtime(host);
  const { engine } = runtime;
  engine.watches.follow({ lit: loader.lit ?? [], traced: [] });
  describeAs(realm);
  runtime.install(realm);
  const repl = isMainThread && process.ppid === launcher?.pid ? launcher.repl : undefined;
  const liveHost =
    link && loader.live ? residentHost(realm, link, loader, { ...repl, staysAlive: !!repl }) : undefined;
  const resident = liveHost && new Resident(runtime, liveHost);
  host.resident = resident;
  host.abandonStack = () => {
    forgetCallbacks();
    setImmediate(() => link!.tellLive({ type: 'abandoned' }));
  };
  const fileLoader = installLoader(loader, {
    integrations: INTEGRATIONS,
    graph: liveHost?.graph,
    quietly: (work) => engine.muting.during(work),
    beforeMappedScript: (path, mapUrl) => engine.loadHalts.upcoming(path, mapUrl),
    keepData: (key, literal) => engine.files.keepData(key, literal),
  });
  followTestSandboxes(runtime);
  if (launcher) followChildren(launcher.folder, (message) => fileLoader.warn({ message }));

  const errorText = new ErrorText(runtime);
  watchEndings(
    {
      survives: (error) => !!resident?.survives(error),
      fatal: (error) => engine.halter.halt({ kind: 'fatal', error }),
      report: (error, fromPromise) => engine.muting.during(() => errorText.fatalReport(error, fromPromise)),
      // Node writes this report through C's streams, which end lines as the system does.
      write: (text) => void writeAll(2, text.replaceAll('\n', os.EOL)),
      last(code) {
        engine.finish();
        sink?.flush();
        link?.close(code);
      },
    },
    new Map(Object.entries(os.constants.signals).map(([name, number]) => [number, name])),
  );

  if (launcher?.ignoresCtrlC && isMainThread) ignoreCtrlC();
  if (link) {
    if (launcher!.readsOutput && isMainThread && process.ppid === launcher!.pid) writeSynchronously();
    if (launcher!.consoleMark && isMainThread)
      markConsoleCalls(realm.console, engine, launcher!, (message) => fileLoader.warn({ message }));
    if (launcher!.needsExitCode && isMainThread) process.on('exit', (code) => link.reportExit(code));
    connect(realm, runtime, host, link);
  }
  const setFlags = (): void => {
    host.beforeProbes = undefined;
    if (link) keepLocalsReadable();
    if (loader.scope === 'project') optimiseDespiteProbes(!!host.recordSize);
  };
  // A tool's process, such as a test runner's, may never run the project's code.
  if (loader.scope === 'project') host.beforeProbes = setFlags;
  else if (isMainThread) setFlags();
}

function later(work: () => void, milliseconds: number): void {
  if (isExiting()) return work();
  process.once('exit', work);
  setTimeout(() => {
    process.off('exit', work);
    work();
  }, milliseconds).unref();
}

function isExiting(): boolean {
  return !!(process as { _exiting?: boolean })._exiting;
}

function startSink(trace: TraceSettings, cwd: string, hasRelay: boolean): TraceSink {
  const share = (memory: SharedArrayBuffer, fd: number): void => {
    tellRelay({ type: 'lines', memory, fd });
    if (isExiting()) return sink.stopBuffering();
    if (!trace.output) beforeEachWrite(() => sink.flush());
    process.prependListener('exit', () => sink.stopBuffering());
  };
  const sink: TraceSink = new TraceSink(trace, cwd, hasRelay ? share : undefined);
  return sink;
}

function connect(realm: Realm, runtime: Runtime, host: Host, link: Link): void {
  const flush = (): void => runtime.engine.flush();
  // The debugger hides the agent's scripts from V8, which would then skip a `debugger` statement in them.
  host.halt = vm.compileFunction('debugger', [], { filename: HALT_URL }) as () => void;

  host.excuse = (milliseconds) => {
    runtime.pausedFor += milliseconds;
    postponeTimers(realm, milliseconds);
  };

  let isOrdered = false;
  host.notify = () => {
    if (!isOrdered) {
      isOrdered = true;
      beforeEachWrite(flush);
      process.prependListener('exit', () => runtime.engine.finish());
    }
    if (isExiting()) runtime.engine.finish();
    else link.announceRecords();
  };
  if (!link.waitForDebugger()) runtime.control.detach();
}
