// Tells an editor where each console call was made, and which objects it had. That travels in the output itself,
// which keeps its order and costs no pause. So it is added only to a pipe that cidre reads.
import fs from 'node:fs';
import { findSourceMap } from 'node:module';
import path from 'node:path';
import process from 'node:process';
import { fileURLToPath } from 'node:url';
import { identityOf } from '../../project/file-identity.js';
import type { Engine } from '../../runtime/engine.js';
import { oneLineJson } from '../../runtime/tracing/trace-record.js';
import { nearestCaller } from '../../runtime/transparency/call-sites.js';
import { ignore } from '../../system/log.js';
import { streamId } from '../../system/streams.js';
import type { AgentSettings, ConsoleCall } from '../contract.js';
import { wrapMethod } from './output-order.js';

type Launcher = NonNullable<AgentSettings['launcher']>;

const HOOKS = ['kFormatForStdout', 'kFormatForStderr', 'kWriteToConsole'];
const { fstatSync, readFileSync, writeFileSync } = fs;

/** The process that cidre has started notes its pipes, for the processes that inherit them. */
function ownStreams({ pid, folder }: Launcher): (1 | 2)[] {
  const [file, all] = [path.join(folder, 'streams'), [1, 2] as const];
  const isFirst = process.ppid === pid;
  try {
    if (process.platform === 'win32') return isFirst ? [...all] : [];
    // Node's pipes are sockets. A script that has become this process may have put a file or a pipe in their place.
    // Without `bigint`, Node would keep this answer, and then not follow the entry file's symbolic link.
    const stats = all.map((fd) => fstatSync(fd, { bigint: true }));
    const ids = all.map((fd) => (stats[fd - 1]!.isSocket() && stats[fd - 1]!.ino ? streamId(fd) : ''));
    if (isFirst) writeFileSync(file, ids.join('\n'));
    const known = readFileSync(file, 'utf8').split('\n');
    return all.filter((fd) => ids[fd - 1] && known.includes(ids[fd - 1]!));
  } catch (error) {
    return ignore(error) ?? [];
  }
}

const asPath = (name: string): string => identityOf(name.startsWith('file:') ? fileURLToPath(name) : name);

function placeOfCall({ stacks }: Engine): ConsoleCall['place'] {
  const site = nearestCaller();
  const known = site && stacks.sourceOf(site);
  if (!site || known) return known;
  const [name, line, column] = [site.getFileName()!, site.getLineNumber()!, site.getColumnNumber()!];
  // Probes keep each line where it was, so another compiler's map still gives that.
  const origin = findSourceMap(name)?.findOrigin(line, column);
  if (origin && 'fileName' in origin)
    return { path: asPath(origin.fileName), line: origin.lineNumber, column: 1 };
  return name.includes('node_modules') ? { path: asPath(name), line, column } : undefined;
}

/** The methods themselves stay as they are. `warn` is told if Node no longer has the hooks behind them. */
export function markConsoleCalls(
  console: object,
  engine: Engine,
  launcher: Launcher,
  warn: (message: string) => void,
): void {
  const streams = ownStreams(launcher);
  if (streams.length === 0) return;
  const symbols = Object.getOwnPropertySymbols(console);
  const [forStdout, forStderr, write] = HOOKS.map((name) =>
    symbols.find((each) => each.description === name),
  );
  if (!forStdout || !forStderr || !write)
    return warn(`the console of Node ${process.version} has changed, so logged objects cannot be opened`);

  let formatted: unknown[] = [];
  let writing: unknown[] | undefined;
  for (const format of [forStdout, forStderr])
    wrapMethod(console, format, (call, args) => {
      // Formatting changes the list, and may log too.
      const given = args[0] as unknown[];
      const values = Array.from({ length: given.length }, (_, at) => given[at]);
      const text = call();
      formatted = values;
      return text;
    });
  const markChunks = (stream: object): void =>
    wrapMethod(stream, '_write', (call, args) => {
      if (!writing || typeof args[0] !== 'string') return call();
      const header: ConsoleCall = {
        pid: process.pid,
        place: placeOfCall(engine),
        logged: engine.tracer.logged.keep(writing),
      };
      writing = undefined;
      args[0] = `${launcher.consoleMark}${oneLineJson(header)}\n${args[0]}${launcher.consoleMark}\n`;
      return call();
    });
  wrapMethod(console, write, (call) => {
    // Node makes these streams only when they are first used.
    for (const fd of streams.splice(0)) markChunks(fd === 1 ? process.stdout : process.stderr);
    [writing, formatted] = [formatted, []];
    try {
      return call();
    } finally {
      writing = undefined;
    }
  });
}
