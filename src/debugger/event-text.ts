// Events as lines of plain text, safe to print in a terminal.
import { oneLine, traceLine, visible } from '../runtime/trace-record.js';
import type { DebugEvent, FrameInfo, Place, ResultEvent, StoppedEvent } from './events.js';
import { annotations, type LitFile } from './lights.js';

export type LitLine = NonNullable<ResultEvent['lights']>[number];

/** Equal values in a row. `first` counts from 0. */
export interface Run {
  value: string;
  first: number;
  count: number;
}

export function runsOf(values: string[]): Run[] {
  const runs: Run[] = [];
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

function placeText({ file, line, column }: Partial<Place>): string {
  return `${file}:${line}:${column}`;
}

function frameText(frame: FrameInfo): string {
  return `${frame.async ? 'async ' : ''}${frame.function}  ${placeText(frame)}`;
}

function stopLines(stop: StoppedEvent): string[] {
  const where = `${placeText(stop)} in ${stop.function}${stop.thread ? ` (${stop.thread})` : ''}`;
  let what = [`before line ${stop.line}`];
  if (stop.exception !== undefined)
    what = messageLines(`${stop.expression ? `${oneLine(stop.expression)} ` : ''}threw ${stop.exception}`);
  else if (stop.expression !== undefined) what = [`${oneLine(stop.expression)} => ${stop.value}`];
  // A condition's error follows as an event of its own.
  return [
    `${where}: ${what[0]}`,
    ...what.slice(1),
    ...(stop.note && !stop.note.startsWith('the condition') ? [`  (${stop.note})`] : []),
  ];
}

/** The lines on which a value has changed, each with all of its values. `file` is the name to show. */
export function changedLines(file: string, lit: LitFile): LitLine[] {
  const changed = new Map(lit.changed.map(({ endLine }, order) => [endLine, order]));
  const values = lit.values.filter(({ endLine }) => changed.has(endLine));
  return annotations({ ...lit, values })
    .map((line) => ({ file, ...line }))
    .sort((a, b) => changed.get(a.line)! - changed.get(b.line)!);
}

export function lightLines(lights: LitLine[]): string[] {
  return lights.map(({ file, line, code, label }) => `${file}:${line}  ${oneLine(code.trim())}  // ${label}`);
}

export function resultLines({
  value,
  children = [],
  more,
  locals,
  frames,
  frame,
  breakpoints,
  commands,
  values,
  lit,
  lights,
}: ResultEvent): string[] {
  if (values)
    return [
      ...(more ? [`... ${more} older`] : []),
      ...runsOf(values).map((run) => (run.count > 1 ? `${run.value}  (${run.count} times)` : run.value)),
      ...(values.length > 0 ? [] : ['no values are recorded']),
    ];
  if (lit) return [`${lit.file} is ${lit.on ? 'lit' : 'no longer lit'}`];
  if (lights) return lights.length > 0 ? lightLines(lights) : ['nothing lit has run'];
  if (value !== undefined) {
    return [
      `=> ${value}`,
      ...children.map((child) => `  ${child.name}: ${child.value}`),
      ...(more ? [`  ... ${more} more`] : []),
    ];
  }
  if (frames) return frames.map((each, index) => `${index} ${frameText(each)}`);
  if (frame) return [frameText(frame)];
  if (commands) {
    const usages = commands.map(({ word, argument }) => (argument ? `${word} ${argument}` : word));
    const width = Math.max(...usages.map(({ length }) => length));
    return commands.map(
      ({ key = ' ', summary }, index) => `${key}  ${usages[index]!.padEnd(width)}  ${summary}`,
    );
  }
  const lines = breakpoints
    ? breakpoints.map(
        (each) =>
          `breakpoint ${each.id}${each.file ? ` at ${placeText(each)}` : ''}${each.condition ? ` when ${each.condition}` : ''}`,
      )
    : Object.entries(locals ?? {}).map(([name, text]) => `${name} = ${text}`);
  return lines.length > 0 ? lines : [breakpoints ? 'no breakpoints' : 'no local variables'];
}

/** Nothing for the program's own output and its end. */
export function eventLines(event: DebugEvent): string[] {
  switch (event.event) {
    case 'stopped':
      return stopLines(event).map(visible);
    case 'result':
      return resultLines(event).map(visible);
    case 'trace':
      return [traceLine(event)];
    case 'error':
      return messageLines(`cidre: ${event.message}`).map(visible);
    default:
      return [];
  }
}
