// The attributes of a configuration that cidre does not read. Most are js-debug's, so that one of its
// configurations needs only its type changed.
import type { Arguments } from '../arguments.js';

type Check = (args: Arguments, name: string) => unknown;

const flag: Check = (args, name) => args.boolean(name);
const text: Check = (args, name) => args.string(name);
const list: Check = (args, name) => args.strings(name);
const number: Check = (args, name) => args.integer(name);
const table: Check = (args, name) => args.environment(name);

/** The editor acts on these itself. Its private ones start with `__`. */
const EDITORS =
  /^(__.*|name|type|request|noDebug|preLaunchTask|postDebugTask|postRestartTask|preRestartTask|presentation|internalConsoleOptions|debugServer|serverReadyAction|suppressMultipleSessionWarning|windows|osx|linux)$/;

/** cidre does what these ask for anyway. For one, it reads the source map of each file that loads. */
const HARMLESS: Record<string, Check> = {
  outFiles: list,
  resolveSourceMapLocations: list,
  runtimeSourcemapPausePatterns: list,
  pauseForSourceMap: flag,
  sourceMapRenames: flag,
  smartStep: flag,
  disableOptimisticBPs: flag,
  enableContentValidation: flag,
  enableDWARF: flag,
  outputCapture: text,
  protocol: text,
  nodeVersionHint: number,
  timeout: number,
  timeouts: table,
  // A launch runs here, follows the children that `nodemon` restarts, and needs no port.
  localRoot: text,
  remoteRoot: text,
  restart: (args, name) => args.switchOrObject(name),
  attachSimplePort: number,
  // A program that runs already has its own.
  env: table,
  envFile: text,
};

/** Each has the value that asks for no more than cidre does, and what happens instead. */
const UNSUPPORTED: Record<string, [check: Check, harmless: unknown, instead: string]> = {
  sourceMaps: [flag, true, 'source maps are always read'],
  autoAttachChildProcesses: [flag, true, 'a launch debugs all child processes, and an attach none'],
  attachExistingChildren: [flag, false, 'attach to each child on its own port'],
  cascadeTerminateToConfigurations: [list, [], 'use "stopAll" in a compound'],
  customDescriptionGenerator: [text, '', "a class's own toString is shown"],
  customPropertiesGenerator: [text, '', 'all properties are shown'],
  experimentalNetworking: [text, 'off', 'there is no network view'],
  killBehavior: [text, 'polite', 'Stop sends SIGTERM, and a second Stop ends the program at once'],
  profileStartup: [flag, false, 'there is no profiler'],
  runtimeVersion: [text, 'default', 'give the path of that Node in "runtimeExecutable"'],
  processId: [() => true, '', 'send the process SIGUSR1, and attach to its "port"'],
  websocketAddress: [text, '', 'give "address" and "port"'],
  remoteHostHeader: [text, '', 'reach the port through a tunnel'],
  trace: [(args, name) => args.switchOrObject(name), false, 'set CIDRE_LOG to the path of a file'],
};

/** Call once all else has been read. Gives a warning for each that has no effect; a wrong type throws. */
export function checkOtherAttributes(args: Arguments, subject: string): string[] {
  return args.unread().flatMap(([name, value]) => {
    if (EDITORS.test(name)) return [];
    if (Object.hasOwn(HARMLESS, name)) return (HARMLESS[name]!(args, name), []);
    if (!Object.hasOwn(UNSUPPORTED, name))
      return `"${name}" is not an attribute of ${subject}, so it is ignored`;
    const [check, harmless, instead] = UNSUPPORTED[name]!;
    check(args, name);
    return JSON.stringify(value) === JSON.stringify(harmless) ? [] : `"${name}" is not supported; ${instead}`;
  });
}
