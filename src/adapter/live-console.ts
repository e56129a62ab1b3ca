// The debug console of a live launch: its input, and the words that it adds.
import { parseCommand } from '../debugger/commands/commands.js';
import type { Stop } from '../debugger/stop.js';
import type { EvaluateRequest } from '../live/evaluation.js';
import { visible } from '../runtime/trace-record.js';
import type { Context } from './context.js';
import { Pending } from './pending.js';
import { present } from './variable-requests.js';

export interface Word {
  word: string;
  argument?: string;
  summary: string;
}

const INTERRUPT: Word = {
  word: 'interrupt',
  summary: 'End the unfinished evaluations; the program lives on',
};

async function allLiveWords(): Promise<Word[]> {
  const { LIVE_COMMANDS } = await import('../live/commands.js');
  return [...LIVE_COMMANDS.map(({ word, argument, summary }) => ({ word, argument, summary })), INTERRUPT];
}

/** For help and completions. */
export async function liveWords({ liveProgram }: Context): Promise<Word[]> {
  return liveProgram ? allLiveWords() : [];
}

/** Undefined if the line is not a live command. A word that the debugger has too is the debugger's at a stop. */
export async function liveCommand(
  context: Context,
  line: string,
  stop: Stop | undefined,
  via: 'console' | 'request',
): Promise<Pending | undefined> {
  const { command, name, argument } = parseCommand(line);
  if (command && (stop || !context.liveProgram)) return undefined;
  if (name === 'stepping' || !(await allLiveWords()).some(({ word }) => word === name)) return undefined;
  const program = context.live(`.${name}`);
  const reply = (lines: string[]): object =>
    via === 'console' ? { result: lines.join('\n'), variablesReference: 0 } : { text: lines.join('\n') };
  return new Pending(async (signal) => {
    if (name === INTERRUPT.word) {
      if (argument) throw new Error('.interrupt takes no argument');
      return reply([(await program.workspace.interrupt()) ? 'interrupted' : 'nothing is being evaluated']);
    }
    const { lines, unsent } = await program.command(line, signal).finally(() => context.noteLiveChange());
    if (via === 'console') return reply(unsent);
    program.print(unsent);
    return reply(lines);
  });
}

export function liveInput(context: Context, request: EvaluateRequest): Pending {
  const program = context.live('evaluation');
  return new Pending(async (signal) => {
    await program.locate();
    const result = await program.evaluate(request, signal);
    context.noteLiveChange();
    if (result.kind === 'interrupted') throw new Error('interrupted');
    if (result.kind === 'error') throw new Error(program.errorText(result.error));
    const held = await program.valueOf(result);
    const { value: _, ...parts } = held
      ? present(context, { inspection: held.thread.inspect() }, held.value)
      : { value: '', type: result.type, variablesReference: 0 };
    return { result: result.text.split('\n').map(visible).join('\n'), ...parts };
  });
}
