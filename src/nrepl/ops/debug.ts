// The debugger, under cider-nrepl's names. The commands are those of every other front end.
import { COMMANDS, runCommand } from '../../debugger/commands/commands.js';
import type { ReplyView } from '../../debugger/commands/reply.js';
import { parseLine } from '../../debugger/commands/table.js';
import type { Session } from '../../debugger/session.js';
import { inModule } from '../../live/commands/in-module.js';
import { visible } from '../../runtime/tracing/trace-record.js';
import { readDebugInput } from '../debugging/debug-input.js';
import type { StopPrompt } from '../debugging/prompt.js';
import { Refusal } from '../failures.js';
import { type Layer, op, withCiderNames } from '../middleware.js';
import { asText } from '../output.js';
import type { Reply } from '../types.js';
import { ednString } from '../wire/edn.js';
import { frameReply } from './stacktrace.js';

const noStop = (): Refusal => new Refusal('unknown-key', 'the program is not paused at that stop');

function textOf(lines: string[] = []): Reply {
  return { text: lines.length > 0 ? asText(lines.map(visible)) : undefined };
}

/** CIDER reads a command's result from the debugger's messages. Gives what the next prompt is to carry. */
function showToCider(
  view: ReplyView | undefined,
  lines: string[],
  { channel }: StopPrompt,
  session: Session,
): Reply {
  if (view?.kind === 'value') return { 'debug-value': view.value.text };
  if (view?.kind === 'inspect' || view?.kind === 'locals')
    return { inspect: `(${lines.map((line) => `${ednString(visible(line))} (:newline)`).join(' ')})` };
  if (view?.kind === 'stack') {
    const stacktrace = view.frames.map(({ name, source: { path }, range, probed }) =>
      frameReply({
        name,
        path,
        file: session.display(path),
        ...range,
        flags: [probed ? 'project' : 'dependency'],
      }),
    );
    channel.send({
      status: ['stack'],
      causes: [{ class: 'Stack', message: 'The paused calls', stacktrace }],
    });
  }
  return {};
}

async function answer(prompt: StopPrompt, input: string, session: Session): Promise<Reply> {
  const { stop, awaited } = prompt;
  if (!stop.isCurrent) throw noStop();
  prompt.awaited = undefined;
  let changes: Reply = {};
  try {
    const { line, question } = awaited ? { line: `${awaited} ${input}` } : readDebugInput(input, stop);
    if (question) {
      prompt.awaited = line;
      changes = { 'input-type': 'expression', prompt: question };
      return {};
    }
    const { view, lines = [] } = (await runCommand(line, { session, stop })) ?? {};
    changes = showToCider(view, lines, prompt, session);
    return textOf(lines);
  } catch (error) {
    const causes = [{ class: 'Error', message: (error as Error).message, stacktrace: [] }];
    prompt.channel.send({ status: ['eval-error'], causes });
    throw error;
  } finally {
    if (stop.isCurrent) await prompt.ask(changes);
  }
}

export const debug: Layer = {
  name: 'debug',
  requires: ['clone'],
  handles: withCiderNames({
    'init-debugger': op({
      doc: "Get a message with the status need-debug-input, under this request's id, whenever a stop waits",
      returns: {
        key: 'Names the stop',
        'debug-value': "The expression's value",
        code: 'The expression',
        locals: 'Pairs of a name and a value',
        file: 'With line, column, end-line and end-column: where the expression is',
        coor: "The path of child indexes from the file's top to it",
        'input-type': 'The command words, or "expression" when asking for code',
        'original-id': 'The id of the evaluation that stopped',
        past: 'At a stop in the record: how many values back it is',
        text: 'The stop as plain text',
        status: 'enlighten for a lit value, which has debug-value, name, its place and text',
      },
      async run(_given, { hub, session, channel }) {
        await hub.debuggers.add(session, channel);
        return {};
      },
    }),
    'debug-input': op({
      doc: 'Run a debugger command',
      requires: { input: 'A command line, a keyword such as :next, or a map with :response' },
      optional: {
        key: 'The stop; by default the one that waits. break, catch, pause and the like need none',
      },
      returns: { text: 'The result as plain text', status: 'unknown-key if that stop is over' },
      async run({ input, key }, { hub, session: client }) {
        const { session } = hub.live;
        const prompt = hub.debuggers.prompt(key);
        const { command } = parseLine(COMMANDS, input.replace(/^\s*:/, ''));
        if (prompt?.stop.isWaiting && command?.actsAtOnce)
          return textOf((await command.run({ session }, ''))?.lines);
        if (prompt) return prompt.inTurn(() => answer(prompt, input, session));
        const { line } = readDebugInput(input, undefined);
        // Without a stop, `quit` would be the end of the program.
        if (key !== undefined || parseLine(COMMANDS, line).command?.word === 'quit') throw noStop();
        return textOf((await runCommand(line, inModule(client.workspace)))?.lines);
      },
    }),
    'debug-instrumented-defs': op({
      doc: 'List the marked definitions',
      returns: { list: 'For each module, a list of its name and then theirs' },
      async run(_given, { hub }) {
        const lists = new Map<string, string[]>();
        for (const { module = '', name } of await hub.live.modules.marked())
          lists.set(module, [...(lists.get(module) ?? [module]), name]);
        return { list: [...lists.values()] };
      },
    }),
  }),
};
