// From what CIDER sends at a stop, such as `:next` or `{:response :inject :code "1"}`, to a command line.
import type { Stop } from '../../debugger/stop.js';
import { readMap, type Scalar } from '../wire/edn.js';

/** CIDER's words that differ from ours. */
const RENAMED = new Map([
  ['stacktrace', 'stack'],
  ['inspect-prompt', 'inspect'],
]);

/** Given without code, these ask for it. */
const QUESTIONS = new Map([
  ['eval', 'Expression to evaluate: '],
  ['inject', 'Expression to inject: '],
  ['inspect-prompt', 'Inspect value: '],
]);

export interface DebugInput {
  line: string;
  /** The line still lacks its argument. */
  question?: string;
}

function placeOf(coordinate: Scalar[], stop: Stop | undefined): string {
  const table = stop?.top.probed?.table;
  const site = table?.sites.find((each) => each.isStop && `${table.coordinate(each)}` === `${coordinate}`);
  if (!table || !site)
    throw new Error(`there is nothing to stop at with the coordinate [${coordinate.join(' ')}]`);
  const { line, column } = table.range(site);
  return `${table.path}:${line}:${column}`;
}

export function readDebugInput(input: string, stop: Stop | undefined): DebugInput {
  const text = input.trim();
  if (!/^(:\S+$|\{)/.test(text)) return { line: text.replace(/^:/, '') };
  const map = text.startsWith('{') ? readMap(text) : new Map([['response', text.slice(1)]]);
  const [response, code, coordinate, line, column] = ['response', 'code', 'coord', 'line', 'column'].map(
    (key) => map.get(key),
  );
  if (typeof response !== 'string') throw new Error(`${text} has no :response`);
  const isForced = map.get('force?') && (response === 'out' || response === 'here');
  const word = isForced ? `force-${response}` : (RENAMED.get(response) ?? response);
  if (code !== undefined) return { line: `${word} ${code}` };
  if (Array.isArray(coordinate)) return { line: `${word} ${placeOf(coordinate, stop)}` };
  if (line !== undefined) return { line: `${word} ${line}${column === undefined ? '' : `:${column}`}` };
  return { line: word, question: QUESTIONS.get(response) };
}
