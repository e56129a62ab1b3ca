// The commands that show values.
import { realPath } from '../../project/paths.js';
import { annotatedLines, displayLines, lightLines } from '../machine/event-text.js';
import { anywhere, atStop, type CommandContext, currentFile, EXPR, EXPR_OR_VALUE } from './context.js';
import type { CommandReply } from './reply.js';
import { number, optional, typed } from './table.js';

const INSPECTED_ITEMS = 100;

async function listDisplays({ session, stop }: CommandContext): Promise<CommandReply> {
  const displays = stop ? await session.displays.showAt(stop) : session.displays.all;
  if (displays.length === 0) return { fields: { displays }, lines: ['nothing is displayed'] };
  return { fields: { displays }, lines: displayLines(displays), view: { kind: 'moved' } };
}

export const VALUE_COMMANDS = [
  atStop({
    key: 'e',
    word: 'eval',
    argument: EXPR,
    summary: 'Evaluate in the paused scope; $value is the current value',
    async run({ stop }, name) {
      const value = await stop.run(name);
      return {
        fields: { value: value.text },
        lines: [`=> ${value.text}`],
        view: { kind: 'value', name, value },
      };
    },
  }),
  atStop({
    key: 'p',
    word: 'inspect',
    argument: EXPR_OR_VALUE,
    summary: 'Browse the current value, or that of EXPR',
    async run({ stop }, code) {
      const value = code ? await stop.run(code) : (stop.value ?? stop.details.exception?.value);
      if (!value) throw new Error('there is no current value here; write inspect EXPR');
      const parts = await Promise.all([stop.items(value, 0, INSPECTED_ITEMS), stop.properties(value)]);
      const children = parts
        .flat()
        .flatMap(({ name, value: { text } }) => (name === '[[Prototype]]' ? [] : { name, value: text }));
      const more = Math.max(0, (value.items ?? 0) - INSPECTED_ITEMS);
      return {
        fields: { value: value.text, children, more },
        lines: [
          `=> ${value.text}`,
          ...children.map((child) => `  ${child.name}: ${child.value}`),
          ...(more ? [`  ... ${more} more`] : []),
        ],
        view: { kind: 'inspect', name: code ?? stop.expression ?? '$value', value },
      };
    },
  }),
  atStop({
    key: 'l',
    word: 'locals',
    summary: 'The local variables',
    async run({ stop }) {
      const variables = await stop.locals();
      const lines = variables.map(({ name, value }) => `${name} = ${value.text}`);
      return {
        fields: { locals: Object.fromEntries(variables.map(({ name, value }) => [name, value.text])) },
        lines: lines.length > 0 ? lines : ['no local variables'],
        view: { kind: 'locals', variables },
      };
    },
  }),
  anywhere({
    word: 'display',
    argument: optional(EXPR),
    summary: 'Show EXPR at each stop; alone, list the displays',
    async run(context, code) {
      if (code) await context.session.displays.add(code);
      return listDisplays(context);
    },
  }),
  anywhere({
    word: 'undisplay',
    argument: number('display'),
    summary: 'Delete a display',
    run(context, id) {
      if (!context.session.displays.delete(id)) throw new Error(`there is no display ${id}`);
      return listDisplays(context);
    },
  }),
];

export const LIGHT_COMMANDS = [
  anywhere({
    word: 'light',
    argument: optional(typed('FILE', 'file')),
    summary: "Switch the showing of a whole file's values on or off",
    async run(context, name) {
      const { session } = context;
      const path = name ? realPath(name, session.cwd) : await currentFile(context);
      if (!path) throw new Error('write light FILE');
      if (name) session.analysis.sitesOf(path);
      const lit = { file: session.display(path), on: await session.toggleLit(path) };
      return { fields: { lit }, lines: [`${lit.file} is ${lit.on ? 'lit' : 'no longer lit'}`] };
    },
  }),
  anywhere({
    word: 'lights',
    summary: 'The latest lit values, beside their lines',
    run({ session }) {
      const lights = session.lights.files.flatMap((file) => annotatedLines(session.display(file.path), file));
      if (lights.length === 0) return { fields: { lights }, lines: ['nothing lit has run'] };
      return { fields: { lights }, lines: lightLines(lights), view: { kind: 'lights', lines: lights } };
    },
  }),
];
