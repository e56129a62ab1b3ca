// From what the user typed at a stop to the code that V8 runs. The parser loads only for code that needs it.
import { pathToFileURL } from 'node:url';
import type { Rewritten } from '../../instrument/live/paused-code.js';
import { EVALUATION_URL, HAS_RUNTIME, PREFIX, RUNTIME } from '../../runtime/contract.js';
import { oneLine, oneLineJson as literal } from '../../runtime/tracing/trace-record.js';
import type { Frame } from '../frames.js';
import { ByReference } from '../remote-control.js';
import type { ThreadParts } from '../thread-parts.js';
import { isOneExpression, mayAssign, namesIn } from './snippets.js';

export interface Prepared extends Rewritten {
  /** It may start work that outlasts it, so the runtime is told when it begins and ends. */
  isFollowed: boolean;
  mayAssign: boolean;
  /** As the user typed it. */
  text?: string;
  /** Goes after all else. */
  trailer: string;
}

export interface CodeContext extends Pick<ThreadParts, 'link' | 'remote' | 'scripts'> {
  /** The names that evaluations have declared. */
  readonly declared: Set<string>;
}

const EVALUATIONS = `${RUNTIME}.control.evaluations`;
export const END_EVALUATION = `${HAS_RUNTIME}&&${EVALUATIONS}.end()`;
const WRAPPED: [string, string] = [`(${HAS_RUNTIME}?${EVALUATIONS}.wrapped:v=>v)((`, '))'];
const RESULT = `${PREFIX}Result`;

const RESULT_NAMES = ['$1', '$2', '$3', '$_'];
const MODULE_NAMES = ['require', 'module', 'exports', '__dirname', '__filename'];
const NEEDS_PARSER = /\b(await|import|const|let|var)\b|^\s*(async\s+)?(function|class)\b/;

let lastId = 0;

async function rewrite(thread: CodeContext, code: string, frame: Frame): Promise<Rewritten> {
  const { isPage } = thread.link;
  const mentioned = [...namesIn(code)];
  const isKept = (name: string): boolean => thread.declared.has(name) || RESULT_NAMES.includes(name);
  const isOffered = (name: string): boolean => isKept(name) || (!isPage && MODULE_NAMES.includes(name));
  const asIs = { code, declared: [], awaits: false };
  const expression = code.replace(/;\s*$/, '');
  // V8 refuses a private name outside its class if a function comes before it in the code.
  const [open, close] = code.includes('.#') ? ['(', ')'] : WRAPPED;
  if (!NEEDS_PARSER.test(code) && !mentioned.some(isOffered) && isOneExpression(expression))
    return { ...asIs, code: `${open}${expression}\n${close}` };

  const scopes = frame.callFrame?.scopeChain.filter(({ type }) => type !== 'global') ?? [];
  const [variables, { rewritePausedCode }] = await Promise.all([
    thread.remote.call('namesAmong', mentioned, ...scopes.map(({ object }) => new ByReference(object))),
    import('../../instrument/live/paused-code.js'),
  ]);
  const file = frame.source.path;
  const module = `${EVALUATIONS}.moduleOf(${literal(file)})`;
  const rewritten = rewritePausedCode(code, {
    kept: `${EVALUATIONS}.names`,
    isVariable: (name) => variables.includes(name),
    result: (awaits) => (awaits ? [`${RESULT}=(`, ')'] : [open, close]),
    replacement(name) {
      if (name === 'import') return isPage ? undefined : `${module}.import`;
      if (name === 'import.meta')
        return isPage ? `({url:${literal(urlOf(thread, frame))}})` : `${module}.meta`;
      if (!isOffered(name) || variables.includes(name)) return undefined;
      return `${isKept(name) ? `${EVALUATIONS}.names` : module}.${name}`;
    },
  });
  return rewritten ?? asIs;
}

function urlOf({ scripts }: CodeContext, { callFrame, source }: Frame): string {
  return callFrame?.location ? scripts.get(callFrame.location.scriptId).url : pathToFileURL(source.path).href;
}

/** `code` is JavaScript, with the names that the frame really has. `text` is how the user typed it. */
export async function prepareCode(
  thread: CodeContext,
  text: string,
  code: string,
  frame: Frame,
  isPure: boolean,
): Promise<Prepared> {
  const rewritten = { ...(await rewrite(thread, code, frame)), mayAssign: mayAssign(code), text };
  const { awaits } = rewritten;
  if (!awaits && (isPure || !/[(`]|\bnew\b/.test(code)))
    return { ...rewritten, isFollowed: false, trailer: '' };
  const id = ++lastId;
  const which = `${id},${literal(oneLine(text, 60))}`;
  const settle = (hasThrown: boolean, value: string): string =>
    `${EVALUATIONS}.settle(${which},${hasThrown},${value})`;
  const body = awaits
    ? `void(async()=>{let ${RESULT};try{${rewritten.code}\n}catch(error){return ${settle(true, 'error')}}${settle(false, RESULT)}})()`
    : rewritten.code;
  return {
    ...rewritten,
    code: `void(${HAS_RUNTIME}&&${EVALUATIONS}.begin(${which},${awaits}));${body}`,
    isFollowed: true,
    // The stack of an error then tells which evaluation made the function that threw it.
    trailer: /=>|\bfunction\b/.test(code) ? `\n//# sourceURL=${EVALUATION_URL}${id}` : '',
  };
}
