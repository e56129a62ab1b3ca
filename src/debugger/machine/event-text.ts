// Events as lines of plain text, safe to print in a terminal.
import { depthBars, oneLine, traceLine, visible } from '../../runtime/tracing/trace-record.js';
import { annotations, type LitFile } from '../lights.js';
import type {
  CallInfo,
  DebugEvent,
  DisplayInfo,
  FrameInfo,
  Place,
  ResultEvent,
  StoppedEvent,
  ThrewInfo,
  ThrowInfo,
} from './events.js';

export type LitLine = NonNullable<ResultEvent['lights']>[number];

/** Equal values in a row. `first` counts from 0. */
export interface Repetition {
  value: string;
  first: number;
  count: number;
}

export function runsOf(values: string[]): Repetition[] {
  const runs: Repetition[] = [];
  for (const [first, value] of values.entries()) {
    if (runs.at(-1)?.value === value) runs.at(-1)!.count++;
    else runs.push({ value, first, count: 1 });
  }
  return runs;
}

/** An error's message may have many lines. The later ones are indented, so none can pass for an event. */
export function messageLines(message: string): string[] {
  return message
    .trimEnd()
    .split(/\r?\n/)
    .map((line, index) => (index > 0 && line ? `  ${line}` : line));
}

export function placeText({ file, line, column }: Partial<Place>): string {
  return `${file}:${line}:${column}`;
}

export function frameText(frame: FrameInfo): string {
  return `${frame.async ? 'async ' : ''}${frame.function}  ${placeText(frame)}`;
}

export function threwText(threw: ThrewInfo): string {
  const { expression, error, earlier } = threw;
  const before = earlier ? ` (after ${earlier} other throw${earlier === 1 ? '' : 's'})` : '';
  return `${placeText(threw)}: ${expression ? `${oneLine(expression, 60)} ` : ''}threw ${error}${before}`;
}

export function changeText({ expression, from, to }: NonNullable<StoppedEvent['change']>): string {
  return `${oneLine(expression, 60)} changed from ${from} to ${to}`;
}

export function throwText(thrown: ThrowInfo): string {
  return `${thrown.number}  ${messageLines(thrown.error)[0]}  in ${thrown.function} at ${placeText(thrown)}`;
}

/** The call itself, and then its outcome, which is empty while it runs. */
export function callText({ function: name, arguments: args, result, threw }: CallInfo): [string, string] {
  const outcome =
    threw !== undefined ? `threw ${messageLines(threw)[0]}` : result !== undefined ? `=> ${result}` : '';
  return [name === '(top level)' ? name : `${name}(${args?.join(', ') ?? '…'})`, outcome];
}

export interface TreeRow {
  depth: number;
  /** Either a call, or a count of those that are left out. */
  call?: CallInfo;
  omitted?: string;
}

export function treeRows(calls: CallInfo[]): TreeRow[] {
  const gap = (depth: number, count = 0): TreeRow[] =>
    count > 0 ? [{ depth, omitted: `… ${count} more call${count === 1 ? '' : 's'}` }] : [];
  const open: CallInfo[] = [];
  const closeTo = (depth: number): TreeRow[] =>
    open
      .splice(depth)
      .reverse()
      .flatMap((call) => gap(call.depth, call.omittedAfter));
  const rows = calls.flatMap((call) => {
    const closed = closeTo(call.depth);
    open.push(call);
    return [...closed, ...gap(call.depth, call.omittedBefore), { depth: call.depth, call }];
  });
  return [...rows, ...closeTo(0)];
}

export function callLines(calls: CallInfo[]): string[] {
  const width = String(calls.length).length;
  return treeRows(calls).map(({ depth, call, omitted }) => {
    const text = call ? `${callText(call).join(' ').trimEnd()}  ${call.file}:${call.line}` : omitted;
    return `${call?.current ? '>' : ' '} ${String(call?.number ?? '').padStart(width)}  ${depthBars(depth)}${text}`;
  });
}

export function displayLines(displays: DisplayInfo[]): string[] {
  return displays.map(({ id, expression, value, failed }) => {
    const outcome = value === undefined ? '' : failed ? `: ${messageLines(value)[0]}` : ` = ${value}`;
    return `display ${id}: ${oneLine(expression)}${outcome}`;
  });
}

export function lateText({ expression, value }: { expression: string; value: string }): string {
  return `${expression} => ${value}`;
}

function stopLines(stop: StoppedEvent): string[] {
  if (stop.idle) return [`paused${stop.thread ? ` ${stop.thread}` : ''}: ${stop.note}`];
  const where = `${placeText(stop)} in ${stop.function}${stop.thread ? ` (${stop.thread})` : ''}`;
  let what = [`${stop.change ? 'at' : 'before'} line ${stop.line}`];
  if (stop.exception !== undefined)
    what = messageLines(`${stop.expression ? `${oneLine(stop.expression)} ` : ''}threw ${stop.exception}`);
  else if (stop.expression !== undefined) what = [`${oneLine(stop.expression)} => ${stop.value}`];
  // A condition's error follows as an event of its own.
  return [
    ...(stop.threw ? messageLines(threwText(stop.threw)) : []),
    `${where}: ${what[0]}`,
    ...what.slice(1),
    ...(stop.change ? [`  ${changeText(stop.change)}`] : []),
    ...(stop.note && !stop.note.startsWith('the condition') ? [`  (${stop.note})`] : []),
    ...(stop.selected ? [`  (frame ${stop.selected}, the project's innermost, is selected)`] : []),
    ...displayLines(stop.displays ?? []).map((line) => `  ${line}`),
  ];
}

export function annotatedLines(file: string, lit: LitFile): LitLine[] {
  return annotations(lit).map((line) => ({ file, ...line }));
}

/** The lines on which a value has changed, each with all of its values. `file` is the name to show. */
export function changedLines(file: string, lit: LitFile): LitLine[] {
  const changed = new Map(lit.changed.map(({ endLine }, order) => [endLine, order]));
  const values = lit.values.filter(({ endLine }) => changed.has(endLine));
  return annotatedLines(file, { ...lit, values }).sort((a, b) => changed.get(a.line)! - changed.get(b.line)!);
}

export function lightLines(lights: LitLine[]): string[] {
  return lights.map(({ file, line, code, label }) => `${file}:${line}  ${oneLine(code.trim())}  // ${label}`);
}

/** Nothing for the program's own output and its end, or for a result, whose command gives its lines. */
export function eventLines(event: DebugEvent): string[] {
  switch (event.event) {
    case 'stopped':
      return stopLines(event).map(visible);
    case 'trace':
      return [traceLine(event)];
    case 'error':
      return messageLines(`cidre: ${event.message}`).map(visible);
    default:
      return [];
  }
}
