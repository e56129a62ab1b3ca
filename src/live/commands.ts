// The dot commands of a live program. This one table serves the REPL, `cidre connect` and editors' consoles.
import { TRACE_COMMANDS } from './call-tracing.js';
import { errorLines, FRAME_FLAGS } from './error-text.js';
import { valueOf } from './errors.js';
import { pageLines } from './inspector.js';
import { RELOAD_COMMANDS } from './reload-commands.js';
import { TEST_COMMANDS } from './test-commands.js';
import type { Definition } from './types.js';
import type { Workspace } from './workspace.js';

export interface LiveCommand {
  word: string;
  /** As the help shows it; in brackets if it is optional. */
  argument?: string;
  summary: string;
  /** Gives the lines to show. A long command may write some earlier. */
  run(workspace: Workspace, argument: string, write: (line: string) => void): Promise<string[]>;
}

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

function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text)) throw new Error(`"${text}" is not a whole number`);
  return Number(text);
}

function hiddenFlags(argument: string): string[] {
  const shown = argument.split(/\s+/).filter(Boolean);
  const unknown = shown.find((word) => word !== 'all' && !FRAME_FLAGS.includes(word));
  if (unknown)
    throw new Error(`"${unknown}" is no kind of frame; write all, or some of ${FRAME_FLAGS.join(', ')}`);
  if (shown.length === 0) return ['node', 'duplicate'];
  return shown.includes('all') ? [] : FRAME_FLAGS.filter((flag) => !shown.includes(flag));
}

export const LIVE_COMMANDS: readonly LiveCommand[] = [
  {
    word: 'module',
    argument: '[FILE]',
    summary: 'Evaluate in that module from now on, loading it if need be; user belongs to no file',
    async run(workspace, argument) {
      if (argument) await workspace.enter(argument);
      return [`in ${workspace.module}`];
    },
  },
  {
    word: 'modules',
    summary: 'List the loaded modules',
    run: async ({ live }) => (await live.modules()).map(({ name }) => name),
  },
  {
    word: 'load',
    argument: 'FILE',
    summary: 'Load a module; if it has loaded, evaluate its text in it again',
    async run(workspace, argument) {
      const { live } = workspace;
      const module = live.findModule(argument);
      valueOf(await workspace.evaluate({ code: live.read(module), module, isFile: true }).result);
      return [`loaded ${module}`];
    },
  },
  {
    word: 'bindings',
    argument: '[FILE]',
    summary: "List a module's top-level names",
    async run(workspace, argument) {
      const { live } = workspace;
      const module =
        !argument || (await live.has(argument)) ? argument || workspace.module : live.findModule(argument);
      return listed(workspace, await live.bindings(module), `${module} defines nothing`);
    },
  },
  {
    word: 'doc',
    argument: 'NAME',
    summary: 'Where a name is defined, its signature and its doc comment',
    async run(workspace, argument) {
      const found = await workspace.lookup(argument);
      if (!found) throw new Error(`${argument} is not defined in ${workspace.module}`);
      return [
        heading(found),
        ...(found.doc?.split('\n') ?? []).map((line) => `  ${line}`),
        ...(found.file ? [place(workspace, found)] : []),
      ];
    },
  },
  {
    word: 'apropos',
    argument: 'PATTERN',
    summary: 'Search the names and doc comments of all modules',
    run: async (workspace, argument) =>
      listed(
        workspace,
        await workspace.live.apropos(argument, { docs: true }),
        `nothing matches ${argument}`,
      ),
  },
  {
    word: 'dbg',
    argument: 'NAME|CODE',
    summary: 'Evaluate code as if with #dbg, or mark a function as it is defined now',
    run: (workspace, argument) => remark(workspace, argument, true),
  },
  {
    word: 'undbg',
    argument: 'NAME',
    summary: 'Evaluate a definition again without its directives',
    run: (workspace, argument) => remark(workspace, argument, false),
  },
  {
    word: 'marked',
    summary: 'List the definitions that hold a directive',
    run: async (workspace) => listed(workspace, await workspace.live.marked(), 'nothing is marked'),
  },
  {
    word: 'undef',
    argument: 'NAME',
    summary: 'Remove a name from the module',
    async run({ live, module }, argument) {
      await live.undefine(module, argument);
      return [`${argument} is undefined`];
    },
  },
  {
    word: 'error',
    argument: '[KIND…]',
    summary: `The last error and its causes, with all frames or those of some kinds: ${FRAME_FLAGS.join(', ')}`,
    async run(workspace, argument) {
      const hidden = hiddenFlags(argument);
      const error = await workspace.lastError();
      return error ? errorLines(error, hidden) : ['there has been no error'];
    },
  },
  {
    word: 'inspect',
    argument: '[EXPR]',
    summary: 'Browse a value; alone, show the open one afresh, or else the last result',
    run: async ({ inspector }, argument) =>
      pageLines(
        await (argument
          ? inspector.inspect(argument)
          : inspector.refresh().catch(() => inspector.inspectLast())),
      ),
  },
  {
    word: 'open',
    argument: 'N',
    summary: 'Open that row of the inspector; a getter runs',
    run: async ({ inspector }, argument) => pageLines(await inspector.push(wholeNumber(argument))),
  },
  {
    word: 'up',
    summary: 'Go back in the inspector',
    run: async ({ inspector }) => pageLines(await inspector.pop()),
  },
  {
    word: 'page',
    argument: '[N]',
    summary: "The inspector's next page, or that one",
    run: async ({ inspector }, argument) =>
      pageLines(await (argument ? inspector.goTo(wholeNumber(argument) - 1) : inspector.turn(1))),
  },
  {
    word: 'page-size',
    argument: 'N',
    summary: 'How many rows the inspector shows',
    run: async ({ inspector }, argument) => pageLines(await inspector.setPageSize(wholeNumber(argument))),
  },
  {
    word: 'print',
    argument: '[LIMIT N]',
    summary: 'Show or set a limit on printing results: depth, items or length',
    async run({ limits }, argument) {
      const [name, number = '', ...rest] = argument.split(/\s+/);
      const isLimit = name === 'depth' || name === 'items' || name === 'length';
      if (argument && (!isLimit || rest.length > 0)) throw new Error('write print depth|items|length N');
      if (isLimit) limits[name] = wholeNumber(number);
      return [`depth ${limits.depth}, items ${limits.items}, length ${limits.length}`];
    },
  },
  ...TRACE_COMMANDS,
  ...RELOAD_COMMANDS,
  ...TEST_COMMANDS,
];

async function remark(workspace: Workspace, argument: string, mark: boolean): Promise<string[]> {
  const isName = /^[\p{ID_Continue}$.]+$/u.test(argument);
  const form = isName ? await workspace.formOf(argument) : undefined;
  const method = isName && !form && mark ? await workspace.lookupCallable(argument) : undefined;
  if (method?.signature) {
    const instead =
      method.file && !method.file.startsWith('<') ? `, or write .break ${place(workspace, method)}` : '';
    throw new Error(`${argument} is no top-level function or class; mark what holds it${instead}`);
  }
  if (!form && !mark) throw new Error(`${argument} is no top-level function or class`);
  const { text } = valueOf(await workspace.evaluate({ code: argument, ...form, mark }).result);
  return form ? [`${argument} is ${mark ? 'marked' : 'plain'}`] : text.split('\n');
}

function split(line: string): { command: LiveCommand | undefined; name: string; argument: string } {
  const [, name = '', argument = ''] = /^\s*(\S*)\s*([^]*?)\s*$/.exec(line)!;
  return { command: LIVE_COMMANDS.find(({ word }) => word === name), name, argument };
}

/** `line` is without its dot. */
export function isLiveCommand(line: string): boolean {
  return !!split(line).command;
}

/** The lines may hold any character of the user's text. */
export async function runLiveCommand(
  line: string,
  workspace: Workspace,
  write: (line: string) => void,
): Promise<void> {
  const { command, name, argument } = split(line);
  if (!command) throw new Error(`unknown command .${name}; .help lists them`);
  if (argument && !command.argument) throw new Error(`.${name} takes no argument`);
  if (!argument && /^[^[]/.test(command.argument ?? '['))
    throw new Error(`write .${name} ${command.argument}`);
  for (const text of await command.run(workspace, argument, write)) write(text);
}
