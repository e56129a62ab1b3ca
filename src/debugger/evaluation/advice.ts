// Says why an evaluation has failed, where V8's own message would mislead.
import { contains, type Site } from '../../runtime/files/source-file.js';
import type { Frame } from '../frames.js';
import { FunctionOutline } from '../scripts/function-outline.js';
import type { Scripts } from '../scripts/scripts.js';
import { namesIn } from './snippets.js';

const HOW_TO_KEEP = 'a directive there keeps it, and so does a breakpoint after restart';

/** The functions around the frame's own, innermost first. */
function outerFunctions({ probed }: Frame): Site[] {
  const found: Site[] = [];
  for (let at = probed?.table.sites[probed.site.owner]!.parent; at && at.owner > 0; at = found.at(-1)!.parent)
    found.push(probed!.table.sites[at.owner]!);
  return found;
}

/** `stack` is all the frames of the stop. */
function whereElse(frame: Frame, outer: Site[], stack: Frame[]): string {
  const index = stack.findIndex(
    ({ probed, callFrame }, at) =>
      at > stack.indexOf(frame) &&
      !!callFrame &&
      probed?.key === frame.probed?.key &&
      outer.some(({ id }) => id === probed?.site.owner),
  );
  return index < 0
    ? `the call that had it is not on the stack; ${HOW_TO_KEEP}`
    : `frame ${index} may have it`;
}

export async function explainError(
  message: string,
  frame: Frame,
  stack: () => Promise<Frame[]>,
): Promise<string> {
  if (message.startsWith('EvalError: Possible side-effect'))
    return 'not evaluated, because it could change the program';
  // The record's own refusals are no errors of the program's.
  if (frame.past && message.startsWith('Error: ')) return message.slice('Error: '.length);
  const missing = /^ReferenceError: (.+) is not defined$/.exec(message)?.[1];
  if (!missing) return message;
  if (frame.past) return `${missing} was not recorded in this call; it may be out of scope, or not set yet`;
  if (frame.note) return `${message} (${frame.note})`;
  const functions = outerFunctions(frame);
  const { table } = frame.probed ?? {};
  // The innermost one that mentions it outside the function within is the one that may declare it.
  const holder = functions.find((site, index) => {
    const inner = functions[index - 1] ?? table!.sites[frame.probed!.site.owner]!;
    return (
      contains(site, inner) &&
      namesIn(
        `${table!.source.slice(site.start, inner.start)} ${table!.source.slice(inner.end, site.end)}`,
      ).has(missing)
    );
  });
  if (!holder) return message;
  return `${message} (V8 keeps an outer function's variable only if an inner one uses it; ${whereElse(frame, [holder], await stack())})`;
}

/** V8 would give `undefined` without a word. */
export async function refuseLostThis(
  code: string,
  frame: Frame,
  scripts: Scripts,
  stack: () => Promise<Frame[]>,
): Promise<void> {
  const { callFrame } = frame;
  if (
    !(callFrame?.location || frame.past) ||
    callFrame?.this.type !== 'undefined' ||
    !namesIn(code.replace(/(['"])(?:\\.|.)*?\1/g, '')).has('this')
  )
    return;
  // A function or a class in the code has a `this` of its own.
  if (/\b(function|class)\b|\)\s*\{/.test(code)) return;
  if (frame.past) throw new Error('this was not recorded in this call');
  if (!(await FunctionOutline.of(scripts.get(callFrame.location.scriptId), callFrame)).losesThis) return;
  const outer = outerFunctions(frame);
  if (frame.probed && outer.length === 0) return;
  const advice = frame.probed ? whereElse(frame, outer, await stack()) : 'an outer frame may have it';
  throw new Error(`V8 keeps this for an arrow function only if it uses it; ${advice}`);
}
