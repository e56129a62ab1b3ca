// What TypeScript adds to classes: modifiers, members that are only types, and parameters that are properties.
import * as t from '@babel/types';
import { isField, isTypeOnly } from '../../forms/forms.js';
import { nextToken } from '../../parse.js';
import { NeedsBabel, type EditPlan } from './plan.js';

const MODIFIER = /(public|protected|private|readonly|override|abstract)\b|static\b/y;

/** Those from `start` on, before `limit`. */
function eraseModifiers(plan: EditPlan, start: number, limit: number): void {
  for (let at = start; at < limit; at = nextToken(plan.source, MODIFIER.lastIndex)) {
    MODIFIER.lastIndex = at;
    const match = MODIFIER.exec(plan.source);
    if (!match) return;
    if (match[1]) plan.erase(at, MODIFIER.lastIndex);
  }
}

export function eraseFromClass(plan: EditPlan, node: t.Class): void {
  if ('abstract' in node && node.abstract) eraseModifiers(plan, node.start!, node.body.start!);
  if (!node.implements?.length) return;
  const head = [node.id, node.typeParameters, node.superClass, node.superTypeParameters].findLast(Boolean);
  const start = head?.end ?? plan.source.indexOf('class', node.start!) + 'class'.length;
  plan.erase(start, node.implements.at(-1)!.end!);
}

/** False if the whole member has gone. */
export function eraseFromMember(plan: EditPlan, node: t.Node, assignsFields: boolean): boolean {
  if (t.isStaticBlock(node)) return true;
  const isAssigned = assignsFields && t.isClassProperty(node);
  if (isTypeOnly(node) || ('abstract' in node && node.abstract) || (isAssigned && !node.value)) {
    plan.eraseStatement(node);
    return false;
  }
  // It would have to move into the constructor, and no text changes its line here.
  if (isAssigned && !node.static) throw new NeedsBabel('a field that is assigned');

  const member = node as t.ClassMethod | t.ClassProperty;
  eraseModifiers(plan, member.start!, member.key.start!);
  const keyEnd = member.computed ? plan.after(member.key.end!, ']')! : member.key.end!;
  const markEnd = plan.after(keyEnd, '?') ?? plan.after(keyEnd, '!');
  if (markEnd) plan.erase(markEnd - 1, markEnd);
  if (isField(member) && plan.source[member.end! - 1] !== ';') plan.append(member, '');
  if (t.isClassMethod(member, { kind: 'constructor' })) assignParameters(plan, member);
  return true;
}

function assignParameters(plan: EditPlan, { params, body }: t.ClassMethod): void {
  let assignments = '';
  for (const param of params) {
    if (!t.isTSParameterProperty(param)) continue;
    const [name] = Object.keys(t.getBindingIdentifiers(param.parameter));
    plan.erase(param.start!, param.parameter.start!);
    assignments += `this.${name}=${name};`;
  }
  if (!assignments) return;
  const superCalls: t.Node[] = [];
  t.traverseFast(
    body,
    (each) => void (t.isCallExpression(each) && t.isSuper(each.callee) && superCalls.push(each)),
  );
  if (superCalls.length === 0) return void plan.prepend(body.start! + 1, assignments);
  const statement = body.body.find(
    (each) => t.isExpressionStatement(each) && each.expression === superCalls[0],
  );
  if (!statement || superCalls.length > 1) throw new NeedsBabel('a call of super inside another form');
  plan.append(statement, assignments);
}
