// Works out, while V8 stands at a throw, whether the error will reach the project's code. V8 says only whether
// anything will catch it, and libraries throw and catch many errors that concern nobody else.
import type { Reach } from '../../runtime/throws/throw-watch.js';
import { cut } from '../../runtime/tracing/trace-record.js';
import type { Protocol } from '../../target/cdp.js';
import { type CallFrame, type Frame, isInDependency, userFrames } from '../frames.js';
import { FunctionOutline } from '../scripts/function-outline.js';
import type { Scripts } from '../scripts/scripts.js';

const MAX_FRAMES = 100;
const MAX_EXPRESSION_LENGTH = 2000;
const REJECTS = /^(Promise\w*\.?)?\w*reject\w*\s*\(/i;
const MAKES_PROMISE = /^new\s+\w*Promise\b/;

/** The way of an error through the stack. */
export interface Flight {
  /** The frames that it is thrown through, up to the one that catches it or turns it into a rejection. */
  passed: CallFrame[];
  onlyRejects: boolean;
  /** The height of the stack up to that frame, or 0 if none was found. */
  endDepth: number;
}

export async function flightOf(
  scripts: Scripts,
  { callFrames, reason }: Protocol.Debugger.PausedEvent,
): Promise<Flight> {
  const passed: CallFrame[] = [];
  for (const [index, callFrame] of callFrames.slice(0, MAX_FRAMES).entries()) {
    const ended = { passed, onlyRejects: false, endDepth: callFrames.length - index };
    const script = scripts.get(callFrame.location.scriptId);
    if (script.isOwn) continue;
    const outline = await FunctionOutline.of(script, callFrame);
    if (passed.length > 0 && MAKES_PROMISE.test(outline.doing)) return ended;
    passed.push(callFrame);
    if (passed.length === 1 && reason === 'promiseRejection' && REJECTS.test(outline.doing))
      return { ...ended, onlyRejects: true };
    if (outline.isAsync || outline.catches) return ended;
  }
  return { passed, onlyRejects: false, endDepth: 0 };
}

/** Undefined if the error ends in other code, for now. `isSkipped` tells the files that do not count. */
export async function reachOf(
  scripts: Scripts,
  { passed, onlyRejects }: Flight,
  isSkipped: (file: string) => boolean,
): Promise<{ innermost: Frame; reach: Reach } | undefined> {
  const frames: Frame[] = [];
  for await (const frame of userFrames(scripts, passed)) frames.push(frame);
  const innermost = frames.find((frame) => !isInDependency(frame) && !isSkipped(frame.source.path));
  if (!innermost) return undefined;
  const { source, range, probed } = innermost;
  const expression =
    probed && probed.site.kind !== 'function'
      ? cut(probed.table.text(probed.site), MAX_EXPRESSION_LENGTH)
      : undefined;
  const sites = frames.flatMap((frame) =>
    frame.probed ? { key: frame.probed.key, site: frame.probed.site.id } : [],
  );
  return {
    innermost,
    reach: { place: { file: source.path, ...range, expression }, frames: sites, onlyRejects },
  };
}
