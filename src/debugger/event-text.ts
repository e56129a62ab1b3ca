// Events as lines of plain text, safe to print in a terminal.
import { oneLine, traceLine, visible } from '../runtime/trace-record.js';
import type { DebugEvent, FrameInfo, Place, ResultEvent, StoppedEvent } from './events.js';

function placeText({ file, line, column }: Partial<Place>): string {
  return `${file}:${line}:${column}`;
}

function frameText(frame: FrameInfo): string {
  return `${frame.async ? 'async ' : ''}${frame.function}  ${placeText(frame)}`;
}

function stopLines(stop: StoppedEvent): string[] {
  const where = `${placeText(stop)} in ${stop.function}${stop.thread ? ` (${stop.thread})` : ''}`;
  let what = `before line ${stop.line}`;
  if (stop.exception !== undefined) what = `threw ${stop.exception}`;
  else if (stop.expression !== undefined) what = `${oneLine(stop.expression)} => ${stop.value}`;
  // A condition's error follows as an event of its own.
  return [
    `${where}: ${what}`,
    ...(stop.note && !stop.note.startsWith('the condition') ? [`  (${stop.note})`] : []),
  ];
}

export function lightLines(lights: NonNullable<ResultEvent['lights']>): string[] {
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
      ...(values.length > 0 ? values : ['no values are recorded']),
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
      return [visible(`cidre: ${event.message}`)];
    default:
      return [];
  }
}
