// The dot commands of a live program. This one table serves the REPL, `cidre connect` and editors' consoles.
import {
  type CommandArgument,
  number,
  optional,
  parseLine,
  runLine,
  typed,
} from '../../debugger/commands/table.js';
import { errorLines, FRAME_FLAGS } from '../error-text.js';
import { valueOf } from '../errors.js';
import { pageLines } from '../inspector.js';
import type { Definition } from '../types.js';
import type { Workspace } from '../workspace.js';
import { type LiveCommand, liveCommand } from './live-command.js';
import { markedMethods, remark } from './marking.js';
import { RELOAD_COMMANDS } from './reloading.js';
import { TEST_COMMANDS } from './testing.js';
import { TRACE_COMMANDS } from './tracing.js';
import { ignore } from '../../system/log.js';

function heading({ name, signature, kind, value }: Definition): string {
  return signature
    ? `${kind === 'class' ? 'class ' : ''}${name}${signature}`
    : `${name}${value === undefined ? ` (${kind})` : ` = ${value}`}`;
}

function place({ live }: Workspace, { file, line }: Definition): string {
  return `${live.session.display(file!)}:${line}`;
}

function listed(workspace: Workspace, definitions: Definition[], ifNone: string): string[] {
  const lines = definitions.map((each) => {
    const marks = each.marks?.map((mark) => `  #${mark}`).join('') ?? '';
    const where = each.file?.startsWith('<') ? `${each.module} ${each.file}` : place(workspace, each);
    return `${where}  ${heading(each)}${marks}${each.doc ? `  // ${each.doc.split('\n', 1)[0]}` : ''}`;
  });
  return lines.length > 0 ? lines : [ifNone];
}

function hiddenFlags(text: string): string[] {
  const shown = text.split(/\s+/).filter(Boolean);
  const unknown = shown.find((word) => word !== 'all' && !FRAME_FLAGS.includes(word));
  if (unknown)
    throw new Error(`"${unknown}" is no kind of frame; write all, or some of ${FRAME_FLAGS.join(', ')}`);
  if (shown.length === 0) return ['node', 'duplicate'];
  return shown.includes('all') ? [] : FRAME_FLAGS.filter((flag) => !shown.includes(flag));
}

const KINDS: CommandArgument<unknown, string[]> = {
  usage: '[KIND…]',
  kind: 'other',
  isOptional: true,
  choices: ['all', ...FRAME_FLAGS],
  read: hiddenFlags,
};

const LIMITS = ['depth', 'items', 'length'] as const;

const LIMIT: CommandArgument<unknown, [(typeof LIMITS)[number], number]> = {
  usage: 'LIMIT N',
  kind: 'other',
  choices: LIMITS,
  async read(text, context) {
    const [word, amount = '', ...rest] = text.split(/\s+/);
    const name = LIMITS.find((known) => known === word);
    if (!name || rest.length > 0) throw new Error('write print depth|items|length N');
    return [name, await number().read(amount, context)];
  },
};

export const LIVE_COMMANDS: readonly LiveCommand[] = [
  liveCommand({
    word: 'module',
    argument: optional({ ...typed('FILE', 'module'), choices: ['user'] }),
    summary: 'Evaluate in that module from now on, loading it if need be; user belongs to no file',
    async run({ workspace }, argument) {
      if (argument) await workspace.enter(argument);
      return [`in ${workspace.module}`];
    },
  }),
  liveCommand({
    word: 'modules',
    summary: 'List the loaded modules',
    run: async ({ workspace: { live } }) => (await live.modules.list()).map(({ name }) => name),
  }),
  liveCommand({
    word: 'load',
    argument: typed('FILE', 'module'),
    summary: 'Load a module; if it has loaded, evaluate its text in it again',
    async run({ workspace }, argument) {
      const { live } = workspace;
      const module = live.modules.findModule(argument);
      valueOf(await workspace.evaluate({ code: live.modules.read(module), module, isFile: true }).result);
      return [`loaded ${module}`];
    },
  }),
  liveCommand({
    word: 'bindings',
    argument: optional(typed('FILE', 'module')),
    summary: "List a module's top-level names",
    async run({ workspace }, argument) {
      const { live } = workspace;
      const module =
        !argument || (await live.modules.has(argument))
          ? argument || workspace.module
          : live.modules.findModule(argument);
      return listed(workspace, await live.modules.bindings(module), `${module} defines nothing`);
    },
  }),
  liveCommand({
    word: 'doc',
    argument: typed('NAME', 'name'),
    summary: 'Where a name is defined, its signature and its doc comment',
    async run({ workspace }, argument) {
      const found = await workspace.lookupCallable(argument);
      if (!found) throw new Error(`${argument} is not defined in ${workspace.module}`);
      return [
        heading(found),
        ...(found.doc?.split('\n') ?? []).map((line) => `  ${line}`),
        ...(found.file ? [place(workspace, found)] : []),
      ];
    },
  }),
  liveCommand({
    word: 'apropos',
    argument: typed('PATTERN', 'other'),
    summary: 'Search the names and doc comments of all modules',
    run: async ({ workspace }, argument) =>
      listed(
        workspace,
        await workspace.live.modules.apropos(argument, { docs: true }),
        `nothing matches ${argument}`,
      ),
  }),
  liveCommand({
    word: 'dbg',
    argument: typed('NAME|CODE', 'code'),
    summary: 'Evaluate code as if with #dbg, or mark a function or a method as it is defined now',
    run: ({ workspace }, argument) => remark(workspace, argument, true),
  }),
  liveCommand({
    word: 'undbg',
    argument: typed('NAME', 'name'),
    summary: 'Evaluate a definition again without its directives',
    run: ({ workspace }, argument) => remark(workspace, argument, false),
  }),
  liveCommand({
    word: 'marked',
    summary: 'List the definitions that hold a directive',
    run: async ({ workspace }) =>
      listed(
        workspace,
        [...(await workspace.live.modules.marked()), ...markedMethods(workspace)],
        'nothing is marked',
      ),
  }),
  liveCommand({
    word: 'undef',
    argument: typed('NAME', 'name'),
    summary: 'Remove a name from the module',
    async run({ workspace: { live, module } }, argument) {
      await live.modules.undefine(module, argument);
      return [`${argument} is undefined`];
    },
  }),
  liveCommand({
    word: 'error',
    argument: KINDS,
    summary: `The last error and its causes, with all frames or those of some kinds: ${FRAME_FLAGS.join(', ')}`,
    async run({ workspace }, hidden) {
      const error = await workspace.lastError();
      return error ? errorLines(error, hidden) : ['there has been no error'];
    },
  }),
  liveCommand({
    word: 'inspect',
    argument: optional(typed('EXPR', 'code')),
    summary: 'Browse a value; alone, show the open one afresh, or else the last result',
    run: async ({ workspace: { inspector } }, argument) =>
      pageLines(
        await (argument
          ? inspector.inspect(argument)
          : inspector.refresh().catch((error: unknown) => ignore(error) ?? inspector.inspectLast())),
      ),
  }),
  liveCommand({
    word: 'open',
    argument: number(),
    summary: 'Open that row of the inspector; a getter runs',
    run: async ({ workspace: { inspector } }, row) => pageLines(await inspector.push(row)),
  }),
  liveCommand({
    word: 'up',
    summary: 'Go back in the inspector',
    run: async ({ workspace: { inspector } }) => pageLines(await inspector.pop()),
  }),
  liveCommand({
    word: 'page',
    argument: optional(number()),
    summary: "The inspector's next page, or that one",
    run: async ({ workspace: { inspector } }, page) =>
      pageLines(await (page === undefined ? inspector.turn(1) : inspector.goTo(page - 1))),
  }),
  liveCommand({
    word: 'page-size',
    argument: number(),
    summary: 'How many rows the inspector shows',
    run: async ({ workspace: { inspector } }, rows) => pageLines(await inspector.setPageSize(rows)),
  }),
  liveCommand({
    word: 'print',
    argument: optional(LIMIT),
    summary: 'Show or set a limit on printing results: depth, items or length',
    async run({ workspace: { limits } }, setting) {
      if (setting) limits[setting[0]] = setting[1];
      return [`depth ${limits.depth}, items ${limits.items}, length ${limits.length}`];
    },
  }),
  ...TRACE_COMMANDS,
  ...RELOAD_COMMANDS,
  ...TEST_COMMANDS,
];

/** `line` is without its dot. */
export function isLiveCommand(line: string): boolean {
  return !!parseLine(LIVE_COMMANDS, line).command;
}

/** The lines may hold any character of the user's text. */
export async function runLiveCommand(
  line: string,
  workspace: Workspace,
  write: (line: string) => void,
): Promise<void> {
  const reply = await runLine(LIVE_COMMANDS, line, { workspace, write }, '.');
  for (const text of reply?.lines ?? []) write(text);
}
