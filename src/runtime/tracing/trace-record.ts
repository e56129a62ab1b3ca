// One line of a trace, and its text form.
import type { Range } from '../files/lines.js';

export interface TraceRecord {
  /** Absent for an expression and its value. */
  kind?: 'call' | 'return' | 'throw' | 'statement' | 'error' | 'light';
  file: string;
  line: number;
  column: number;
  /** How many traced calls are in progress. */
  depth: number;
  /** In a trace of calls: the async call that this one is, or is part of. */
  task?: string;
  expression: string;
  value?: string;
}

/** A logpoint's message. */
export interface LogRecord {
  kind: 'log';
  breakpoint: number;
  text: string;
  /** Its objects, in the thread's `LoggedValues`. */
  logged?: number;
}

/** What an evaluation has given or thrown, after its command was answered. */
export interface LateRecord {
  kind: 'late';
  expression: string;
  text: string;
  hasThrown: boolean;
}

/** All that waits in the program for the debugger to take it. */
export type Report = TraceRecord | LogRecord | LateRecord;

// oxlint-disable-next-line no-control-regex -- these are what must not reach a terminal
const CONTROL = /[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]/g;
const HAS_CONTROL = new RegExp(CONTROL.source);

/** Spells out the characters that a terminal would obey. */
export function visible(text: string): string {
  if (!HAS_CONTROL.test(text)) return text;
  return text.replace(CONTROL, (char) => {
    const code = char.charCodeAt(0).toString(16).toUpperCase();
    return char === '\n' ? '\\n' : code.length > 2 ? `\\u${code}` : `\\x${code.padStart(2, '0')}`;
  });
}

/** Cuts between characters, never inside a surrogate pair. */
export function cut(text: string, length: number): string {
  return text.length <= length ? text : `${text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, '')}…`;
}

/** Source text on one line. A long form keeps its end, which tells the links of a chain apart. */
export function oneLine(source: string, length = 100): string {
  const text = source.replace(/\s*[\r\n]\s*(?=\??\.)/g, '').replace(/\s*[\r\n\t]\s*/g, ' ');
  if (text.length <= length) return text;
  const tail = Math.floor(length / 3);
  return cut(text, length - tail) + text.slice(-tail).replace(/^[\udc00-\udfff]/, '');
}

const MAX_BARS = 24;

export function depthBars(depth: number): string {
  return depth > MAX_BARS ? `${'| '.repeat(MAX_BARS - 3)}(${depth}) ` : '| '.repeat(depth);
}

/** The part of a trace line after the place and the bars. */
export function traceText({ kind, expression, value, task }: TraceRecord): string {
  const form = (task ? `[${task}] ` : '') + oneLine(expression);
  if (kind === 'throw') return `${form} threw${value === undefined ? '' : ` ${value}`}`;
  if (kind === 'error') return `${form}: ${value}`;
  return value === undefined ? form : `${form} => ${value}`;
}

/** `FILE:LINE:COL | | EXPR => VALUE` */
export function traceLine(record: TraceRecord): string {
  const place = `${record.file}:${record.line}:${record.column}`;
  // Padding to a multiple keeps the bars in line while the column's digits come and go.
  const width = record.file.length + Math.max(8, place.length - record.file.length);
  return visible(`${place.padEnd(width)} ${depthBars(record.depth)}${traceText(record)}`);
}

/** Readers of lines, Node's own among them, also break at the Unicode separators. */
export function oneLineJson(value: unknown): string {
  return JSON.stringify(value).replace(/[\u2028\u2029]/g, (char) => `\\u${char.charCodeAt(0).toString(16)}`);
}

/** An assertion that threw, with what its inner expressions gave, in the order of their evaluation. */
export interface FailedAssertion {
  file: string;
  line: number;
  column: number;
  endLine: number;
  endColumn: number;
  /** The message of what it threw. */
  message: string;
  values: { expression: string; value: string }[];
}

export interface ThrowPlace extends Range {
  file: string;
  /** Absent in code without probes. */
  expression?: string;
}

/** A traced call of a function, in the tree of those that are in progress. */
export interface TraceNode {
  record: TraceRecord;
  task: TraceTask;
  began: number;
  result?: { value: unknown };
}

export interface TraceTask {
  label: string;
  children: number;
}

export const MAX_EXPRESSION_LENGTH = 2000;
