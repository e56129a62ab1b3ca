// An enum whose members are constants becomes the object that `tsc` makes.
import * as t from '@babel/types';
import { oneLineJson as literal } from '../../../runtime/tracing/trace-record.js';
import { keyName } from '../../forms/forms.js';
import { declarationOf } from '../../live/definitions.js';
import { NeedsBabel, type EditPlan } from './plan.js';

/** Decimal numbers and the operators between them, as in `1 << 2`. */
const ARITHMETIC = /^(0x[\da-f]+|[\d .+\-*%&|^~<>()])+$/i;

export function lowerEnum(plan: EditPlan, node: t.TSEnumDeclaration, ancestors: t.Node[]): void {
  const { name } = node.id;
  const block = ancestors.findLast((each) => !t.isExportNamedDeclaration(each));
  const isNamesake = (other: t.Node): boolean =>
    other !== node && 'id' in other && t.isIdentifier(other.id, { name });
  if (!t.isBlock(block) || block.body.map(declarationOf).some(isNamesake))
    throw new NeedsBabel('an enum in several parts');

  let next = '0';
  const members = node.members.map(({ id, initializer }) => {
    const key = literal(keyName(id)!);
    if (t.isStringLiteral(initializer)) return `e[${key}]=${literal(initializer.value)};`;
    const value = initializer ? plan.source.slice(initializer.start!, initializer.end!) : next;
    if (initializer && !ARITHMETIC.test(value)) throw new NeedsBabel('a computed member of an enum');
    next = `e[${key}]+1`;
    return `e[e[${key}]=${value}]=${key};`;
  });
  const keyword = t.isProgram(ancestors.at(-1)) ? 'var' : 'let';
  plan.replace(node.start!, node.end!, `${keyword} ${name}=(e=>{${members.join('')}return e})({});`);
}
