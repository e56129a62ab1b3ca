// The commands that show the stack and the source, and select a frame.
import { existsSync } from 'node:fs';
import { holdsCode, withoutByteOrderMark } from '../../instrument/dialect.js';
import { readSource } from '../../project/text.js';
import { Lines } from '../../runtime/files/lines.js';
import { parsePlace, type TypedPlace } from '../breakpoints/places.js';
import { foldFrames } from '../folded-frames.js';
import { type Frame, isInDependency } from '../frames.js';
import { frameText } from '../machine/event-text.js';
import type { FrameInfo } from '../machine/events.js';
import type { Source } from '../scripts/scripts.js';
import type { Session } from '../session.js';
import {
  anywhere,
  atStop,
  type CommandContext,
  currentFile,
  placeContext,
  type StopContext,
} from './context.js';
import type { CommandReply } from './reply.js';
import { type CommandArgument, number, optional } from './table.js';

const LINES_AROUND = 5;

function frameInfo(session: Session, frame: Frame): FrameInfo {
  const { name, source, range, isAsync } = frame;
  return {
    function: name,
    file: session.display(source.path),
    line: range.line,
    column: range.column,
    async: isAsync || undefined,
    dependency: isInDependency(frame) || undefined,
  };
}

async function select({ session, stop }: StopContext, index: number): Promise<CommandReply> {
  const frame = frameInfo(session, await stop.frame(index));
  stop.selected = index;
  return { fields: { frame }, lines: [frameText(frame)], view: { kind: 'moved' } };
}

const PLACE_OR_FILE: CommandArgument<CommandContext, TypedPlace> = {
  usage: 'PLACE',
  kind: 'place',
  async read(text, context) {
    const isFile = /\.\w+$/.test(text) && !text.includes(':');
    const path = isFile && context.session.finder.file(text);
    return path && (holdsCode(path) || existsSync(path))
      ? { path, line: 1 }
      : parsePlace(text, await placeContext(context, text));
  },
};

/** The text that is running, if that is known. */
async function sourceOf({ session, stop }: CommandContext, path: string): Promise<Source> {
  const running = (await stop?.frames())?.find(({ source }) => source.path === path)?.source;
  if (running) return running;
  const text = withoutByteOrderMark(readSource(path, session.cwd));
  return { path, text: async () => text };
}

async function list(context: CommandContext, place: TypedPlace | undefined): Promise<CommandReply> {
  const { session, stop } = context;
  const frame = await stop?.frame();
  const path = place?.path ?? (await currentFile(context));
  if (!path) throw new Error('there is no current file here; write list PLACE');
  const source = await sourceOf(context, path);
  const [file, lines] = [session.display(path), new Lines((await source.text()).trimEnd())];
  const current = frame?.source.path === path ? frame.range.line : undefined;
  const line = place?.line ?? current ?? 1;
  if (line > lines.count)
    throw new Error(`${file}:${line}: the file has only ${lines.count} line${lines.count === 1 ? '' : 's'}`);
  // A function is read from its start.
  const first = Math.max(1, line - (place?.functionName ? 1 : LINES_AROUND));
  const shown = Array.from({ length: Math.min(2 * LINES_AROUND, lines.count - first) + 1 }, (_, index) => ({
    line: first + index,
    text: lines.lineText(first + index),
    current: first + index === current || undefined,
    breakpoint: session.breakpoints.at(path, first + index)[0]?.id,
  }));
  const width = String(shown.at(-1)!.line).length;
  const rows = shown.map((each) =>
    `${each.breakpoint ? '*' : ' '}${each.current ? '>' : ' '} ${String(each.line).padStart(width)}  ${each.text.replaceAll('\t', '    ')}`.trimEnd(),
  );
  return {
    fields: { source: { file, lines: shown } },
    lines: [file, ...rows],
    view: { kind: 'source', source, line },
  };
}

export const STACK_COMMANDS = [
  atStop({
    key: 's',
    word: 'stack',
    alias: 'bt',
    argument: optional({
      usage: 'all',
      kind: 'other',
      choices: ['all'],
      read(text) {
        if (text !== 'all') throw new Error('write stack, or stack all');
        return true;
      },
    }),
    summary: 'The call stack, async callers included; all unfolds the dependencies. Also bt',
    async run({ session, stop }, isWhole) {
      const { selected } = stop;
      const frames = await stop.frames();
      const infos = frames.map((frame) => frameInfo(session, frame));
      const lines = foldFrames(frames, (index) => !!isWhole || index === selected).map(({ index, folded }) =>
        folded ? `... ${folded}` : `${index} ${frameText(infos[index]!)}`,
      );
      if (frames.length === 0) return { fields: { frames: infos }, lines: [stop.note!] };
      return { fields: { frames: infos }, lines, view: { kind: 'stack', frames, selected } };
    },
  }),
  atStop({
    word: 'frame',
    argument: number('frame'),
    summary: 'Select a frame for eval, inspect and locals; 0 is the innermost',
    run: select,
  }),
  atStop({
    key: 'u',
    word: 'up',
    summary: 'Select the caller',
    async run(context) {
      const index = context.stop.selected + 1;
      if ((await context.stop.frames(index + 1)).length <= index)
        throw new Error('this is the outermost frame');
      return select(context, index);
    },
  }),
  atStop({
    key: 'd',
    word: 'down',
    summary: 'Select the callee',
    run(context) {
      if (context.stop.selected === 0) throw new Error('this is the innermost frame');
      return select(context, context.stop.selected - 1);
    },
  }),
  anywhere({
    key: 'L',
    word: 'list',
    argument: optional(PLACE_OR_FILE),
    summary: 'The source around the stop, a line or a function, or from the top of a file',
    run: list,
  }),
];
