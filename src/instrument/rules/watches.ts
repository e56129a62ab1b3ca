// Hooks that report parameters, variables and results by name. Recording, `#light` and call tracing need
// them, so only those files, and the files of a live program, have any.
import type { NodePath } from '@babel/traverse';
import * as t from '@babel/types';
import { traitsOf } from '../../runtime/directives.js';
import { isWrapper, unwrap } from '../forms/forms.js';
import * as shapes from '../shapes.js';
import type { Body, Weaver } from '../weaver.js';

/** Undefined where no hook is wanted. */
function watching(weaver: Weaver): shapes.Watching | undefined {
  if (!weaver.watches) return undefined;
  const lit = weaver.runs.filter(({ mark }) => traitsOf(mark).watches === 'variables');
  if (weaver.watches === 'marked' && lit.length === 0) return undefined;
  for (const { mark } of lit) weaver.served.add(mark);
  return { key: weaver.key, runs: lit.map(({ variable }) => variable) };
}

function namesIn(target: t.Node): t.Identifier[] {
  const inner = t.isTSParameterProperty(target) ? target.parameter : target;
  return Object.values(t.getBindingIdentifiers(inner)).filter(({ name }) => name !== 'this');
}

function addVariable({ variables }: Weaver, { name, start }: t.Identifier, scope: t.Node): number {
  return variables.push([name, start!, start! + name.length, scope.start!, scope.end!]) - 1;
}

/** Code that reports the variables that these targets name. Empty if there is nothing to report. */
function bound(weaver: Weaver, path: NodePath, targets: t.Node[], body: Body): string {
  const gate = watching(weaver);
  const pairs = (gate ? targets : []).flatMap(namesIn).flatMap((id): [number, string][] => {
    const scope = path.scope.getBinding(id.name)?.scope.block;
    return scope ? [[addVariable(weaver, id, scope), id.name]] : [];
  });
  return pairs.length > 0 ? shapes.watchBound(body, gate!, pairs) : '';
}

/** Code for the start of a function's body. */
export function watchedEntry(weaver: Weaver, owner: t.Function, site: number, body: Body): string {
  const gate = watching(weaver);
  if (!gate) return '';
  body.isWatched = true;
  body.needsFinally ||= weaver.watches === 'recorded';
  const ids = owner.params.flatMap(namesIn);
  const [first = 0] = ids.map((id) => addVariable(weaver, id, owner));
  return `${shapes.watchEntry(
    body,
    gate,
    site,
    first,
    ids.map(({ name }) => name),
  )};`;
}

/** Code that reports the call's result. `result` is code for it, and `value` the returned expression. */
export function watchedResult(weaver: Weaver, body: Body, result: string, value?: t.Node): string[] {
  const gate = body.isWatched && watching(weaver);
  if (!gate) return [];
  const id = value ? weaver.variables.push(['', value.start!, value.end!, 0, 0]) - 1 : -1;
  return [shapes.watchResult(body, gate, id, result)];
}

/** A loop's variables are reported as each pass begins. */
export function loopBody(weaver: Weaver, { node, parent, parentPath, key }: NodePath, body: Body): void {
  if (!weaver.watches || key !== 'body') return;
  const head = t.isForXStatement(parent) ? parent.left : t.isForStatement(parent) ? parent.init : undefined;
  const target = t.isCatchClause(parent)
    ? parent.param
    : t.isForStatement(parent) && !t.isVariableDeclaration(head)
      ? undefined
      : head;
  const hook = target && bound(weaver, parentPath!, [target], body);
  if (hook) weaver.wrap(node, [`{${shapes.effectStatement(body, hook)}`, '}']);
}

export function declaration(weaver: Weaver, path: NodePath, body: Body): void {
  const { node, key } = path;
  const inner = t.isExportNamedDeclaration(node) ? node.declaration : node;
  if (
    !weaver.watches ||
    !t.isVariableDeclaration(inner) ||
    key === 'init' ||
    key === 'left' ||
    key === 'declaration'
  )
    return;
  const hook = !t.isLabeledStatement(path.parent) && bound(weaver, path, [inner], body);
  if (hook) weaver.onLeave(() => weaver.splice.insert(node.end!, `;${shapes.effectStatement(body, hook)}`));
}

/** The variable whose object an expression may change: `list` in `list.push(x)`, `a` in `a.b.c = 1`. */
function changedBy(expression: t.Node): t.Identifier | undefined {
  const node = unwrap(expression);
  if (t.isAwaitExpression(node)) return changedBy(node.argument);
  let part: t.Node | undefined;
  if (t.isCallExpression(node)) part = node.callee;
  else if (t.isAssignmentExpression(node)) part = node.left;
  else if (t.isUpdateExpression(node) || t.isUnaryExpression(node, { operator: 'delete' }))
    part = node.argument;
  if (!t.isMemberExpression(part)) return undefined;
  while (t.isMemberExpression(part)) part = unwrap(part.object);
  return t.isIdentifier(part) ? part : undefined;
}

/** The record copies such a variable anew. The statement has just read it, so reading it again is safe. */
export function change(weaver: Weaver, path: NodePath, body: Body): void {
  const { node, parent, key } = path;
  if (weaver.watches !== 'recorded' || t.isLabeledStatement(parent) || key === 'init' || key === 'left')
    return;
  const expression = t.isExpressionStatement(node)
    ? node.expression
    : t.isVariableDeclaration(node) && node.declarations[0]!.init;
  const id = expression && changedBy(expression);
  const binding = id && path.scope.getBinding(id.name);
  if (!id || !binding || binding.kind === 'module' || binding.kind === 'hoisted') return;
  const hook = shapes.watchChanged(body, addVariable(weaver, id, binding.scope.block), id.name);
  weaver.onLeave(() => weaver.splice.insert(node.end!, `;${shapes.effectStatement(body, hook)}`));
}

/** V8 quotes an expression in some error messages, but never one that only these stand around. */
function isNeverQuoted({ parent, parentPath, listKey }: NodePath): boolean {
  if (listKey === 'arguments' || t.isArrowFunctionExpression(parent)) return true;
  if (t.isVariableDeclarator(parent)) return t.isIdentifier(parent.id);
  if (t.isStatement(parent)) return !t.isForXStatement(parent) && !t.isDeclaration(parent);
  const passesOn =
    isWrapper(parent) ||
    t.isSequenceExpression(parent) ||
    t.isBinary(parent) ||
    t.isConditionalExpression(parent);
  return (passesOn || t.isUnaryExpression(parent)) && isNeverQuoted(parentPath!);
}

export function assignment(weaver: Weaver, path: NodePath, body: Body): void {
  const { node } = path;
  const target = t.isAssignmentExpression(node)
    ? node.left
    : t.isUpdateExpression(node)
      ? node.argument
      : undefined;
  const hook = weaver.watches && target && isNeverQuoted(path) && bound(weaver, path, [target], body);
  if (hook) weaver.wrap(node, shapes.afterValue(body, hook));
}
