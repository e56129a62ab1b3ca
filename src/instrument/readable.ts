// Instrumented code, laid out for a person to read.
import { generate } from '@babel/generator';
import * as t from '@babel/types';
import { FRAME, KEEPER, LOADER } from '../runtime/contract.js';
import { folded } from './folding.js';
import { parseFile } from './parse.js';

type LineRange = [first: number, last: number];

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

/** The statements that begin and end the file's own call. They share a line with its first and its last form. */
function framesFile(node: t.Node): boolean {
  const init = t.isVariableDeclaration(node) && node.declarations[0]!.init;
  const code = init ? generate(init).code : '';
  return code.includes(LOADER) || (code.startsWith(`typeof ${FRAME}_`) && code.endsWith('.exit()'));
}

/** `filename` chooses the syntax. With `lines`, only the forms on those are given. */
export function readableCode(code: string, filename: string, lines?: LineRange): string {
  const { program } = parseFile(code, filename, 'unambiguous');
  program.body = program.body.filter((node) => !isData(node) && !(lines && framesFile(node)));
  t.traverseFast(program, (node) => {
    if (t.isBlock(node)) node.body = node.body.filter((each) => !t.isEmptyStatement(each));
  });
  const printed = (lines ? formsWithin(program, lines) : [program]).map((node) => generate(node).code);
  return folded(printed.join('\n'), filename.endsWith('x'));
}
