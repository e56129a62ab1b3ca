// Tells the record of each write to an object just before it happens, so that it can keep what was there.
import type { NodePath } from '@babel/traverse';
import * as t from '@babel/types';
import {
  dottedPath,
  isFunctionOrClass,
  isMember,
  keyName,
  type Member,
  unwrap,
  withWrappers,
} from '../forms/forms.js';
import { isTarget } from '../forms/interesting.js';
import { checkFor } from '../forms/type-error-text.js';
import type { Body, Weaver } from '../weaver.js';
import { hasPrivate, isPrivateField, Operands, tellRecord } from './operands.js';

/** Node finds a file's exports by the shape of these. */
const EXPORTS = /^(exports|module)\b/;
const GLOBAL = /^(globalThis|global)\./;

function hookFor(
  path: NodePath,
  body: Body,
  method: string,
  action: number,
  { property }: Member,
  holder: string,
  key: string,
): string {
  if (!t.isPrivateName(property)) return tellRecord(body, method, action, holder, key);
  const name = keyName(property)!;
  // The setter of an accessor has its own hooks.
  if (!isPrivateField(path, name)) return '0';
  return `${hasPrivate(holder, name)}&&${tellRecord(body, 'writePrivate', action, holder, key, `${holder}.${name}`)}`;
}

/** `O.k = V` => `(K = O).k = (T = V, write(K, "k"), T)` */
export function assignment(weaver: Weaver, path: NodePath, body: Body): void {
  const { node, scope } = path;
  const { flows } = weaver;
  const target = flows && t.isAssignmentExpression(node) && unwrap(node.left);
  if (!target || !t.isMemberExpression(target)) return;
  const { right, operator } = node;
  const isPlain = /^(\|\||&&|\?\?)?=$/.test(operator);
  const action = flows.addAction(weaver.currentSite, () =>
    isPlain ? flows.of(right, scope) : flows.after(node),
  );
  const operands = new Operands(weaver, path, body);
  const text = dottedPath(target.object) ?? '';
  const isExport = EXPORTS.test(text) && !scope.getBinding(text.split('.')[0]!);
  const isQuoted = weaver.quiet.has(node) || (operator === '=' && !!checkFor(path));
  // V8 names a function after the target that it is assigned to.
  const keepsShape = isExport || isFunctionOrClass(unwrap(right));
  const [read, readKey] = [operands.reading(target.object), operands.keyOf(target)];
  if ((keepsShape || isQuoted) && read && readKey) {
    const hook = hookFor(path, body, 'write', action, target, read, readKey);
    return operands.before(isQuoted || !keepsShape ? right : node, hook);
  }
  if (isQuoted || isExport) return;
  const holder = operands.constant(target.object) ?? operands.keep(target.object, operands.temporary());
  const key = target.computed
    ? (operands.constant(target.property) ?? operands.keep(target.property, operands.temporary()))
    : readKey!;
  const hook = hookFor(path, body, 'write', action, target, holder, key);
  const shares = GLOBAL.test(`${text}.`) ? `,${tellRecord(body, 'share', body.temp)}` : '';
  operands.keep(right, body.temp, hook + shares);
}

/** The member that an update or a deletion writes to, or the form itself if it is a target in a pattern or a loop's head. */
function targetOf(path: NodePath): Member | undefined {
  const { node } = path;
  if (t.isUpdateExpression(node) || t.isUnaryExpression(node, { operator: 'delete' })) {
    const target = unwrap(node.argument);
    return isMember(target) ? target : undefined;
  }
  return isMember(node) && isTarget(path) && !t.isExpression(withWrappers(path).parent) ? node : undefined;
}

/** Parentheses would end a chain's short circuit early, and cannot stand around `super`. */
function cannotStandAlone(node: t.Node): boolean {
  return t.isTSNonNullExpression(node)
    ? cannotStandAlone(node.expression)
    : /^(Optional|Super)/.test(node.type);
}

/** For `O.k++`, and the like: `(K = O, write(K, "k"), K).k` */
export function otherTarget(weaver: Weaver, path: NodePath, body: Body): void {
  const { flows } = weaver;
  const node = flows && targetOf(path);
  if (!node || weaver.quiet.has(path.node)) return;
  const action = flows.addAction(weaver.currentSite, () =>
    path.isUpdateExpression() ? flows.after(path.node) : null,
  );
  const method = path.isUnaryExpression() ? 'delete' : 'write';
  const operands = new Operands(weaver, path, body);
  const hook = (holder: string, key: string): string =>
    hookFor(path, body, method, action, node, holder, key);
  if (cannotStandAlone(node.object)) {
    const [holder, key] = [operands.reading(node.object), operands.keyOf(node)];
    if (holder && key && path.node !== node) operands.before(path.node, hook(holder, key));
    return;
  }
  const holder = operands.temporary();
  if (!node.computed) return void operands.keep(node.object, holder, hook(holder, operands.keyOf(node)!));
  const key = operands.temporary();
  operands.keep(node.object, holder);
  operands.keep(node.property, key, hook(holder, key));
}
