// The call stack as the user should see it: original places, and none of Node's or cidre's frames.
import { isDependency } from '../project/paths.js';
import { Stretch } from '../runtime/contract.js';
import type { Range } from '../runtime/files/lines.js';
import type { Site } from '../runtime/files/source-file.js';
import type { Caller } from '../runtime/transparency/call-sites.js';
import type { Protocol } from '../target/cdp.js';
import { type Located, locateIn, type ProbedFile, type Scripts, type Source } from './scripts/scripts.js';

export type CallFrame = Protocol.Debugger.CallFrame & {
  /** The call waits for an evaluation, so its scope is reached through the runtime. */
  isParked?: boolean;
};

export interface Frame {
  name: string;
  source: Source;
  /** The form that is being evaluated. In code without probes, an empty range where its statement is. */
  range: Range;
  /** Present in instrumented code. */
  probed?: ProbedFile & { site: Site };
  /** It awaits the frame above it, so it has no variables to show. */
  isAsync?: boolean;
  /** What the user should know about its variables. */
  note?: string;
  /** If it is from the record: its entry there, and how many calls out from there it is. */
  past?: { index: number; depth: number };
  /** Must come before any use of its scopes, which in the past takes a search of the record. */
  readScopes?: () => Promise<unknown>;
  /** V8's frame. Its id is empty if the call has ended, and only a copy of its scopes remains. */
  callFrame?: CallFrame;
}

/** `site` is the exact place, if the runtime has told it. */
export function frameAt(located: Located, name: string, site?: Site): Frame {
  const { source, probed, line, column } = located;
  if (!probed)
    return { name: name || '(anonymous)', source, range: { line, column, endLine: line, endColumn: column } };
  const { key, table, isReprinted, offset } = probed;
  site ??= probed.site ?? table.innermostSite(offset);
  const range = table.range(site.kind === 'function' ? { start: offset, end: offset } : site);
  return { name: table.functionName(site), source, range, probed: { key, table, isReprinted, site } };
}

/** A frame that is not the top one is in the middle of a call, or of an `await`. */
function callerAt(located: Located, name: string): Frame {
  const innermost = located.probed?.site ?? located.probed?.table.innermostSite(located.probed.offset);
  let site = innermost;
  while (site?.kind === 'expression' && !site.isCall) site = site.parent;
  return frameAt(located, name, site?.isCall ? site : innermost);
}

/** The frames of the user's code, innermost first, found only as far as they are asked for. */
export async function* userFrames(scripts: Scripts, callFrames: CallFrame[]): AsyncGenerator<Frame> {
  let isTop = true;
  for (const callFrame of callFrames) {
    const { scriptId, lineNumber, columnNumber = 0 } = callFrame.location;
    const script = scripts.get(scriptId);
    if (script.isInternal) continue;
    const located = await script.locate({ lineNumber, columnNumber });
    const origin = located.probed?.stretch;
    if (origin === Stretch.thrower || (origin === Stretch.wrapper && !isTop)) continue;
    const isFileTop =
      !callFrame.functionName &&
      callFrame.functionLocation?.lineNumber === 0 &&
      !callFrame.functionLocation.columnNumber;
    yield {
      ...(isTop ? frameAt : callerAt)(located, isFileTop ? '(top level)' : callFrame.functionName),
      callFrame,
    };
    isTop = false;
  }
}

/** Undefined if none of the frames is the user's. */
export async function topAndCallers(
  scripts: Scripts,
  callFrames: CallFrame[],
): Promise<{ top: Frame; callers: AsyncIterator<Frame> } | undefined> {
  const callers = userFrames(scripts, callFrames);
  const { done, value: top } = await callers.next();
  return done ? undefined : { top, callers };
}

export async function asyncFrames(scripts: Scripts, callers: Caller[]): Promise<Frame[]> {
  const frames: Frame[] = [];
  for (const { url, name, line, column } of callers) {
    const located = await scripts.named(url)?.locate({ lineNumber: line - 1, columnNumber: column - 1 });
    if (located) frames.push({ ...frameAt(located, name), isAsync: true });
  }
  return frames;
}

/** Callers across timers and events, if V8 was asked to record them. */
export function recordedCallers(trace: Protocol.Runtime.StackTrace | undefined): Caller[] {
  if (!trace) return [];
  const own = trace.callFrames.map(({ url, functionName, lineNumber, columnNumber }) => ({
    url,
    name: functionName,
    line: lineNumber + 1,
    column: columnNumber + 1,
  }));
  return [...own, ...recordedCallers(trace.parent)];
}

export function isLastBrace({ probed }: Frame): boolean {
  return probed?.site.kind === 'point' && probed.table.text(probed.site) === '}';
}

/** Code from a package, or without a file, that has no probes. */
export function isInDependency({ probed, source }: Frame): boolean {
  return !probed && (isDependency(source.path) || !!source.isIgnored || source.path.startsWith('<'));
}

/** A frame for a site that the runtime has named. */
export async function frameOfSite(
  scripts: Scripts,
  { key, site: id }: { key: string; site: number },
): Promise<Frame> {
  const file = (await scripts.file(key))!;
  const site = file.table.sites[id]!;
  return frameAt(locateIn(file, site.start), '', site);
}

/** Stands for a call of which only copies of some variables remain. */
export function endedCall(scopeChain: CallFrame['scopeChain']): CallFrame {
  return { callFrameId: '', scopeChain, this: { type: 'undefined' } } as CallFrame;
}

export function canRestart({ callFrame, name }: Frame): boolean {
  return !!callFrame?.callFrameId && !!callFrame.canBeRestarted && name !== '(top level)';
}
