// Finds the test or suite that is written around a line.
import type * as t from '@babel/types';
import { withoutByteOrderMark } from '../instrument/dialect.js';
import { parseFile } from '../instrument/parse.js';
import type { Part } from './types.js';

const DECLARES = /^[fx]?(test|it|specify|describe|context|suite)(\.(?!before|after|mock|assert)\w+)*$/;

/** `test.each(rows)` is `test.each`. */
function calleeName(node: t.Node): string {
  if (node.type === 'Identifier') return node.name;
  if (node.type === 'MemberExpression') return `${calleeName(node.object)}.${calleeName(node.property)}`;
  if (node.type === 'CallExpression') return calleeName(node.callee);
  return node.type === 'TaggedTemplateExpression' ? calleeName(node.tag) : '';
}

/** Outermost first. */
function callsAround(node: t.Node, line: number): t.CallExpression[] {
  if (!node.loc || node.loc.start.line > line || node.loc.end.line < line) return [];
  // The head of `test.each(rows)(…)` is not a test of its own.
  const children = node.type === 'CallExpression' ? node.arguments : Object.values(node).flat();
  const inner = (children as (t.Node | null)[]).flatMap((child) =>
    child?.type ? callsAround(child, line) : [],
  );
  return node.type === 'CallExpression' ? [node, ...inner] : inner;
}

/** Throws if the file does not parse. */
export function testAt(source: string, file: string, line: number): Part | undefined {
  const calls = callsAround(parseFile(withoutByteOrderMark(source), file, 'unambiguous').program, line);
  // A project may have its own name for `test`.
  const looksLikeTest = ({ arguments: [title, ...rest] }: t.CallExpression): boolean =>
    /^(String|Template)Literal$/.test(title?.type ?? '') &&
    rest.some(({ type }) => type.endsWith('FunctionExpression'));
  const call = calls.findLast(({ callee }) => DECLARES.test(calleeName(callee))) ?? calls.find(looksLikeTest);
  return call && { from: call.loc!.start.line, to: call.loc!.end.line };
}
