// Instrumented code, laid out for a person to read.
import { generate } from '@babel/generator';
import * as t from '@babel/types';
import jsTokens from 'js-tokens';
import { KEEPER, LOADER } from '../runtime/contract.js';
import { parseFile } from './parse.js';

const WIDTH = 100;

type LineRange = [first: number, last: number];

/** Text, or the comma-separated items between a pair of parentheses. */
type Chunk = string | Chunk[][];

/** The outermost statements, members and functions that lie within the lines. */
function formsWithin(root: t.Node, [first, last]: LineRange): t.Node[] {
  const forms: t.Node[] = [];
  t.traverseFast(root, (node) => {
    const isForm = t.isStatement(node) || t.isFunction(node) || t.isProperty(node);
    if (!isForm || node.loc!.start.line < first || node.loc!.end.line > last) return undefined;
    forms.push(node);
    return t.traverseFast.skip;
  });
  return forms;
}

function isData(node: t.Node): boolean {
  return t.isFunctionDeclaration(node) && [LOADER, KEEPER].some((start) => node.id!.name.startsWith(start));
}

/** Each line as chunks. A parenthesis that another line closes stays text. */
function chunkedLines(code: string, isJsx: boolean): Chunk[][] {
  const lines: Chunk[][] = [];
  let open: { bracket: string; items: Chunk[][] }[] = [{ bracket: '', items: [[]] }];
  const add = (...chunks: Chunk[]): void =>
    void open
      .at(-1)!
      .items.at(-1)!
      .push(...chunks);
  const asText = ({ bracket, items }: (typeof open)[number]): Chunk[] => [
    bracket,
    ...items.flatMap((item, index) => (index > 0 ? [',', ...item] : item)),
  ];
  for (const { type, value } of jsTokens(`${code}\n`, { jsx: isJsx as true })) {
    const isPunctuator = type === 'Punctuator';
    if (type === 'LineTerminatorSequence') {
      lines.push(open.flatMap(asText));
      open = [{ bracket: '', items: [[]] }];
    } else if (isPunctuator && '([{'.includes(value)) open.push({ bracket: value, items: [[]] });
    else if (isPunctuator && ')]}'.includes(value) && open.length > 1) {
      const closed = open.pop()!;
      add(...(closed.bracket === '(' ? [closed.items] : [...asText(closed), value]));
    } else if (isPunctuator && value === ',' && open.length > 1) open.at(-1)!.items.push([]);
    else add(value);
  }
  return lines;
}

const flat = (chunks: Chunk[]): string =>
  chunks.map((chunk) => (typeof chunk === 'string' ? chunk : `(${chunk.map(flat).join(',')})`)).join('');

/** The generator puts a probe on one line, with all the probes inside it. Here each step gets a line of its own. */
function folded(chunks: Chunk[], indent: string): string {
  const whole = flat(chunks).trim();
  if (indent.length + whole.length <= WIDTH) return whole;
  const inner = `${indent}  `;
  const parts = chunks.map((chunk) => {
    if (typeof chunk === 'string' || inner.length + flat([chunk]).length < WIDTH / 2) return flat([chunk]);
    if (chunk.length === 1) return `(${folded(chunk[0]!, indent)})`;
    return `(\n${chunk.map((item) => inner + folded(item, inner)).join(',\n')}\n${indent})`;
  });
  return parts.join('').trim();
}

/** `filename` chooses the syntax. With `lines`, only the forms on those are given. */
export function readableCode(code: string, filename: string, lines?: LineRange): string {
  const { program } = parseFile(code, filename, 'unambiguous');
  program.body = program.body.filter((node) => !isData(node));
  const printed = (lines ? formsWithin(program, lines) : [program]).map((node) => generate(node).code);
  return chunkedLines(printed.join('\n'), filename.endsWith('x'))
    .map((chunks) => {
      const [indent] = /^ */.exec(flat(chunks))!;
      return indent + folded(chunks, indent);
    })
    .join('\n');
}
