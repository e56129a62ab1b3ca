// The keys that the last row offers at a stop.
import { COMMANDS } from '../debugger/commands/commands.js';
import type { CommandSpec } from '../debugger/commands/table.js';
import type { Session } from '../debugger/session.js';
import type { Stop } from '../debugger/stop.js';
import type { Row } from './drawing/rows.js';
import { type Hint, hintRow } from './views/view.js';

/** What decides which commands are of most use. */
export interface HintContext {
  isPast: boolean;
  isRecording: boolean;
  /** An expression's value, or an error. */
  hasValue: boolean;
  hasThrown: boolean;
  canRecover: boolean;
  isIdle?: boolean;
}

const USUAL = 'next in out continue eval locals quit here inject inspect stack list'.split(' ');
const WHILE_IDLE = 'continue break next eval restart quit'.split(' ');
const IN_THE_PAST = 'back next reverse-continue origin calls history continue eval locals quit stack'.split(
  ' ',
);
const AT_A_RECOVERY: Record<string, string> = { inject: 'recover with a value', continue: 'rethrow' };

export function situationOf(session: Session, { value, details }: Stop): HintContext {
  return {
    isPast: details.past !== undefined,
    isRecording: !!session.loaderSettings?.record,
    hasValue: !!(value ?? details.exception),
    hasThrown: !!details.exception,
    canRecover: !!details.canRecover,
    isIdle: details.isIdle,
  };
}

/** Whether the command's key asks for its argument first. */
export function asksFirst({ argument }: CommandSpec, { hasValue }: HintContext): boolean {
  return !!argument && (!argument.isOptional || (!!argument.defaultsToValue && !hasValue));
}

/** The most useful first. */
function wordsFor({ isPast, isRecording, hasThrown, canRecover, isIdle }: HintContext): string[] {
  if (isIdle) return WHILE_IDLE;
  if (isPast) return IN_THE_PAST;
  const first = canRecover ? ['inject', 'continue'] : [];
  if (isRecording) first.push(...(hasThrown ? ['back'] : ['next', 'back']));
  if (isRecording) return [...new Set([...first, ...USUAL.slice(0, 7), 'back-to-throw', 'calls', ...USUAL])];
  return [...new Set([...first, ...USUAL])];
}

export function commandHints(situation: HintContext, width: number): Row {
  const hints = [...wordsFor(situation), 'help'].map((word): Hint => [
    COMMANDS.find((each) => each.word === word)!.key ?? ':',
    (situation.canRecover && AT_A_RECOVERY[word]) || word,
  ]);
  return hintRow(hints, width);
}
