// Where errors stop: the filters of an editor, and the modes of `catch` that stand for them.
import { toExpression } from '../evaluation/snippets.js';

/** A filter that is present is on. Its condition sees the thrown value as `$value` and as `error`. */
export interface ExceptionFilters {
  uncaught?: { condition?: string };
  /** Each error that is thrown in the project's code or reaches it, once. */
  project?: { condition?: string };
  caught?: { condition?: string };
}

export const CATCH_MODES = ['uncaught', 'project', 'all', 'none'] as const;

export interface CatchMode {
  mode: (typeof CATCH_MODES)[number];
  condition?: string;
}

export function modeOf({ uncaught, project, caught }: ExceptionFilters): CatchMode {
  const mode = caught ? 'all' : project ? 'project' : uncaught ? 'uncaught' : 'none';
  return { mode, condition: (caught ?? project ?? uncaught)?.condition };
}

/** `[MODE] [when COND]`. The condition narrows only what the mode adds, so a crash still stops. */
export async function parseCatch(
  text: string,
  current: CatchMode['mode'] = 'uncaught',
): Promise<ExceptionFilters> {
  const [, word = '', typed] = /^\s*(.*?)(?:\s*\bwhen(?![\w$])([^]*))?\s*$/.exec(text) ?? [];
  const mode = CATCH_MODES.find((known) => known === (word || current));
  if (!mode) throw new Error(`"${word}" is no mode of catch; write ${CATCH_MODES.join(', ')}`);
  const condition = typed?.trim();
  if (condition === '') throw new Error(`"${text}": when needs a condition`);
  if (condition && mode === 'none') throw new Error('catch none takes no condition');
  if (condition)
    await toExpression(condition, '').catch((error: Error) => {
      throw new Error(`the condition ${error.message}`);
    });
  if (mode === 'none') return {};
  if (mode === 'uncaught') return { uncaught: { condition } };
  return { uncaught: {}, project: { condition }, ...(mode === 'all' && { caught: { condition } }) };
}
