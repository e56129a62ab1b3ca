// A session's events as the protocol's.
import path from 'node:path';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { annotations, type LitFile } from '../debugger/lights.js';
import {
  changeText,
  displayLines,
  lateText,
  messageLines,
  threwText,
} from '../debugger/machine/event-text.js';
import type { Session } from '../debugger/session.js';
import type { Stop } from '../debugger/stop.js';
import type { Thread } from '../debugger/thread.js';
import { warningText } from '../loader/notices.js';
import {
  depthBars,
  type LogRecord,
  oneLine,
  type TraceRecord,
  traceText,
  visible,
} from '../runtime/tracing/trace-record.js';
import type { AdapterContext } from './context.js';

const DESCRIBED_LENGTH = 200;

/** `cidre/value`: the current expression and its value, for an editor that draws them in place. */
export function announceValue({ connection, client }: AdapterContext, stop: Stop): void {
  const { top, value, details, thread } = stop;
  const { threw } = details;
  connection.event('cidre/value', {
    threadId: thread.id,
    call: details.call,
    source: client.source(top.source),
    ...client.range(top.range),
    expression: stop.expression,
    value: value?.text,
    exception: value ? undefined : details.exception?.text,
    canRecover: details.canRecover || undefined,
    past: details.past,
    threw: threw && {
      source: client.fileSource(threw.file),
      ...client.range(threw),
      expression: threw.expression,
      error: threw.error,
    },
  });
}

/** `cidre/light`: all of a file's lit values. `lines` has them ready to draw, with the code they belong to. */
function announceLights({ connection, client }: AdapterContext, file: LitFile): void {
  connection.event('cidre/light', {
    source: client.fileSource(file.path),
    values: file.values.map(({ name, value, ...range }) => ({ ...client.range(range), name, value })),
    lines: annotations(file).map(({ line, code, label }) => ({
      line: client.position({ line, column: 1 }).line,
      code,
      label,
    })),
  });
}

function describeStop({ expression, value, details: { exception, change }, note }: Stop): string | undefined {
  if (change) return changeText(change);
  const form = expression === undefined ? undefined : oneLine(expression, DESCRIBED_LENGTH);
  if (value) return `${form} => ${value.text}`;
  if (exception) return form && `${form} threw ${exception.text}`;
  return note;
}

/** What any client can show of the stop, in its console. */
function printAside(
  { connection, client, running }: AdapterContext,
  { details: { threw, change }, displays }: Stop,
): void {
  if (change) connection.event('output', { category: 'console', output: `${visible(changeText(change))}\n` });
  if (threw) {
    const lines = messageLines(threwText({ ...threw, file: running.display(threw.file) }));
    const output = `${lines.map(visible).join('\n')}\n`;
    connection.event('output', {
      category: 'console',
      output,
      source: client.fileSource(threw.file),
      ...client.position(threw),
    });
  }
  for (const line of displayLines(displays))
    connection.event('output', { category: 'console', output: `${visible(line)}\n` });
}

function announceStop(context: AdapterContext, stop: Stop): void {
  const { connection, breakpoints } = context;
  const { exception, breakpoint, conditionError } = stop.details;
  const isFunction = breakpoint !== undefined && !!breakpoints.get(breakpoint)?.functionName;
  if (conditionError)
    connection.event('output', { category: 'stderr', output: `cidre: ${visible(stop.note!)}\n` });
  // Few clients show a stop's `text`.
  if (stop.note?.endsWith('the start of the record'))
    connection.event('output', { category: 'console', output: `cidre: ${stop.note}\n` });
  printAside(context, stop);
  if (!stop.details.isIdle) announceValue(context, stop);
  connection.event('stopped', {
    reason: stop.details.change
      ? 'data breakpoint'
      : isFunction
        ? 'function breakpoint'
        : stop.reason === 'directive'
          ? 'breakpoint'
          : stop.reason,
    threadId: stop.thread.id,
    description: describeStop(stop),
    text: exception?.text ?? stop.note,
    hitBreakpointIds: breakpoint === undefined ? undefined : [breakpoint],
    allThreadsStopped: false,
  } satisfies DebugProtocol.StoppedEvent['body']);
}

function isPlainLog(
  record: TraceRecord | LogRecord | undefined,
): record is LogRecord & { logged?: undefined } {
  return record?.kind === 'log' && record.logged === undefined;
}

function announceRecords(
  { connection, client, breakpoints, logged }: AdapterContext,
  records: (TraceRecord | LogRecord)[],
  thread: Thread | undefined,
): void {
  const sources = new Map<string, DebugProtocol.Source>();
  for (const [index, record] of records.entries()) {
    const next = records[index + 1];
    // A run of messages from one logpoint travels as one event, which editors take far faster.
    if (isPlainLog(record) && isPlainLog(next) && next.breakpoint === record.breakpoint) {
      next.text = `${record.text}\n${next.text}`;
      continue;
    }
    const place =
      record.kind === 'log' ? breakpoints.get(record.breakpoint)?.place : { ...record, path: record.file };
    if (place && !sources.has(place.path)) sources.set(place.path, client.fileSource(place.path));
    connection.event('output', {
      category: record.kind === 'log' ? 'stdout' : 'console',
      output: `${record.kind === 'log' ? record.text : visible(depthBars(record.depth) + traceText(record))}\n`,
      variablesReference: record.kind === 'log' ? logged.add(thread, record.logged, record.text) : undefined,
      ...(place && { source: sources.get(place.path), ...client.position(place) }),
    });
  }
}

export function forwardEvents(context: AdapterContext, session: Session): void {
  const { connection, client } = context;
  const forget = (): void => {
    context.frames.dropStale();
    context.containers.dropStale();
  };
  session.on('stopped', (stop) => announceStop(context, stop));
  session.on('resumed', (thread) => {
    forget();
    if (thread !== context.requestedResume)
      connection.event('continued', { threadId: thread.id, allThreadsContinued: false });
  });
  session.on('threadStarted', ({ id }) => connection.event('thread', { reason: 'started', threadId: id }));
  session.on('threadEnded', ({ id }) => {
    forget();
    connection.event('thread', { reason: 'exited', threadId: id });
  });
  session.on('script', (script) =>
    connection.event('loadedSource', { reason: 'new', source: client.source(script.source) }),
  );
  session.on('records', (records, threadId) =>
    announceRecords(context, records, session.threads.get(threadId)),
  );
  session.on('lights', (file) => context.session === session && announceLights(context, file));
  session.on('output', (category, output, { place, logged, threadId = 0 } = {}) =>
    connection.event('output', {
      category,
      output,
      variablesReference: context.logged.add(session.threads.get(threadId), logged, output),
      ...(place &&
        path.isAbsolute(place.path) && { source: client.fileSource(place.path), ...client.position(place) }),
    }),
  );
  session.on('late', (late) =>
    connection.event('output', { category: 'console', output: `${visible(lateText(late))}\n` }),
  );
  session.on('problem', (message) =>
    connection.event('output', { category: 'important', output: `cidre: ${visible(message)}\n` }),
  );
  session.on('warning', (warning) => {
    if (context.session !== session) return;
    const { file, line, column = 1 } = warning;
    connection.event('output', {
      category: 'console',
      output: `cidre: ${visible(warningText(warning, session.cwd))}\n`,
      ...(file &&
        line && {
          source: client.fileSource(path.resolve(session.cwd, file)),
          ...client.position({ line, column }),
        }),
    });
  });
  session.waitForReader = () => connection.drained();
}
