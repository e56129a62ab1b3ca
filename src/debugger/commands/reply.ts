// What a command did, in the three forms that front ends take.
import type { Child, ValueInfo } from '../../runtime/values/values.js';
import type { Frame } from '../frames.js';
import type { LitLine } from '../machine/event-text.js';
import type { CallInfo, ResultEvent, ThrowInfo } from '../machine/events.js';
import type { Source } from '../scripts/scripts.js';

/** For a front end that can show more than lines. `moved` means that the stop's own display tells the result. */
export type ReplyView =
  | { kind: 'value' | 'inspect'; name: string; value: ValueInfo }
  | { kind: 'locals'; variables: Child[] }
  | { kind: 'stack'; frames: Frame[]; selected: number }
  | { kind: 'source'; source: Source; line: number }
  | { kind: 'history'; expression: string; values: string[]; more: number }
  | { kind: 'throws'; throws: ThrowInfo[] }
  | { kind: 'calls'; calls: CallInfo[] }
  | { kind: 'lights'; lines: LitLine[] }
  | { kind: 'help' | 'moved' };

export interface CommandReply {
  /** They may hold any character of the user's text. */
  lines: string[];
  /** For programs. */
  fields?: Omit<ResultEvent, 'event'>;
  view?: ReplyView;
}
