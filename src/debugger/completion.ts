// Completes a name or a member.
import type { Frame } from './frames.js';
import type { Inspection } from './inspection.js';
import { Live } from './remote.js';
import { Stop } from './stop.js';

export interface Completions {
  /** Where in the text the word that the candidates replace starts. */
  start: number;
  candidates: { name: string; kind: 'variable' | 'property' }[];
}

const NAME = '[\\p{ID_Start}$_][\\p{ID_Continue}$]*';
const AT_END = new RegExp(`(?:(${NAME}(?:\\??\\.${NAME}|\\[[^\\][]*\\])*)\\??\\.)?(${NAME})?$`, 'u');
const IS_NAME = new RegExp(`^${NAME}$`, 'u');

async function membersOf(stop: Inspection, frame: Frame, code: string): Promise<string[]> {
  const object = await stop.evaluation
    .evaluate(code, frame, { pure: true, timeoutMs: 250 })
    .catch(() => undefined);
  return object ? stop.thread.remote.call('memberNames', new Live(object)) : [];
}

/** `text` is what stands before the cursor. Nothing that has a side effect is run. */
export async function complete(stop: Inspection, text: string, inFrame?: Frame): Promise<Completions> {
  const frame = inFrame ?? (await stop.frame());
  const { 1: object, 2: prefix = '', index } = AT_END.exec(text)!;
  const start = text.length - prefix.length;
  // After `f().`, the object cannot be known without running the call.
  if (text[index - 1] === '.' && !text.slice(0, index).endsWith('...')) return { start, candidates: [] };

  let names: string[];
  if (object) names = await membersOf(stop, frame, object);
  else {
    const variables = (await stop.evaluation.allVariables(frame)).flat().map(({ name }) => name);
    names = [
      ...variables,
      ...(prefix
        ? await membersOf(stop, frame, 'globalThis')
        : stop instanceof Stop && stop.value
          ? ['$value']
          : []),
    ];
  }
  const matching = [...new Set(names)].filter(
    (name) => name.startsWith(prefix) && IS_NAME.test(name) && !/^(\$cdr|__\w+__$)/.test(name),
  );
  return { start, candidates: matching.map((name) => ({ name, kind: object ? 'property' : 'variable' })) };
}
