// Hooks that report parameters, variables and results by name. Recording, `#light` and call tracing need
// them, so only those files, and the files of a live program, have any.
import type { NodePath } from '@babel/traverse';
import * as t from '@babel/types';
import { traitsOf } from '../../runtime/directives.js';
import type { Flow } from '../../runtime/files/flows.js';
import { isConstant, isFunctionOrClass, isWrapper, unwrap } from '../forms/forms.js';
import { isInteresting } from '../forms/interesting.js';
import { checkFor } from '../forms/type-error-text.js';
import type { FlowTable } from '../recording/flows.js';
import { keepVisit, surroundings } from '../recording/scopes.js';
import * as shapes from '../shapes.js';
import type { Body, Weaver } from '../weaver.js';

/** Undefined where no hook is wanted. */
function watching(weaver: Weaver): shapes.Watching | undefined {
  if (!weaver.watches) return undefined;
  const lit = weaver.runs.filter(({ mark }) => traitsOf(mark).watches === 'variables');
  if (weaver.watches === 'marked' && lit.length === 0) return undefined;
  for (const { mark } of lit) weaver.served.add(mark);
  return { key: weaver.key, runs: lit.map(({ variable }) => variable), isRecorded: !!weaver.flows };
}

function namesIn(target: t.Node): t.Identifier[] {
  const inner = t.isTSParameterProperty(target) ? target.parameter : target;
  return Object.values(t.getBindingIdentifiers(inner)).filter(({ name }) => name !== 'this');
}

function addVariable({ variables }: Weaver, { name, start }: t.Identifier, scope: t.Node): number {
  return variables.push([name, start!, start! + name.length, scope.start!, scope.end!]) - 1;
}

/** A target, and what it gets. */
type Assigned = [target: t.Node, flow: (flows: FlowTable) => Flow];

/** Code that reports the variables that these targets name. Empty if there is nothing to report. */
function bound(weaver: Weaver, { scope }: NodePath, targets: Assigned[], body: Body): string {
  const gate = watching(weaver);
  const pairs = (gate ? targets : []).flatMap(([target, flow]) =>
    namesIn(target).flatMap((id): [number, string][] => {
      const block = scope.getBinding(id.name)?.scope.block;
      if (!block) return [];
      const variable = addVariable(weaver, id, block);
      weaver.flows?.addVariable(variable, id, target, scope, () => flow(weaver.flows!));
      return [[variable, id.name]];
    }),
  );
  return pairs.length > 0 ? shapes.watchBound(body, gate!, pairs) : '';
}

/** Code for the start of a function's body. */
export function watchedEntry(weaver: Weaver, path: NodePath<t.Function>, site: number, body: Body): string {
  const gate = watching(weaver);
  if (!gate) return '';
  const { node, scope } = path;
  body.isWatched = true;
  const first = weaver.variables.length;
  const params = node.params.filter((param) => !t.isIdentifier(param, { name: 'this' }));
  const names = params.flatMap((param, position) =>
    namesIn(param).map((id) => {
      const variable = addVariable(weaver, id, node);
      weaver.flows?.addVariable(variable, id, param, scope, () => ['argument', position]);
      return id.name;
    }),
  );
  const hook = shapes.watchEntry(
    body,
    gate,
    site,
    first,
    names,
    weaver.flows ? surroundings(weaver, path) : [],
  );
  return `${hook};${weaver.flows ? keepVisit(weaver, path, body) : ''}`;
}

/** Code that reports the call's result. `result` is code for it, and `value` the returned expression. */
export function watchedResult(weaver: Weaver, body: Body, result: string, value?: NodePath): string[] {
  const gate = body.isWatched && watching(weaver);
  if (!gate) return [];
  if (!value) return [shapes.watchResult(body, gate, -1, result)];
  const { node, parentPath } = value;
  const id = weaver.variables.push(['', node.start!, node.end!, 0, 0]) - 1;
  weaver.flows?.addVariable(id, node, node, parentPath!.scope, () =>
    weaver.flows!.of(node, parentPath!.scope),
  );
  return [shapes.watchResult(body, gate, id, result)];
}

const declared = ({ id, init }: t.VariableDeclarator, { scope }: NodePath): Assigned => [
  id,
  (flows) => flows.of(init, scope),
];

function assignedByHead(path: NodePath): Assigned[] {
  const { node, scope } = path;
  if (t.isCatchClause(node)) return node.param ? [[node.param, () => null]] : [];
  if (t.isForXStatement(node)) {
    const target = t.isVariableDeclaration(node.left) ? node.left.declarations[0]!.id : node.left;
    return [[target, (flows) => (t.isForOfStatement(node) ? ['item', flows.of(node.right, scope)] : null)]];
  }
  if (!t.isForStatement(node) || !t.isVariableDeclaration(node.init)) return [];
  // After the first pass, each is what the update has left.
  return node.init.declarations.map(({ id, init }) => [
    id,
    (flows) => (t.isIdentifier(id) ? ['any', [flows.variable(id.name, scope), flows.of(init, scope)]] : null),
  ]);
}

/** A loop's variables are reported as each pass begins. */
export function loopBody(weaver: Weaver, { node, parentPath, key }: NodePath, body: Body): void {
  if (!weaver.watches || key !== 'body') return;
  const hook = bound(weaver, parentPath!, assignedByHead(parentPath!), body);
  if (hook) weaver.wrap(node, [`{${shapes.effectStatement(body, hook)}`, '}']);
}

export function declaration(weaver: Weaver, path: NodePath, body: Body): void {
  const { node, key } = path;
  const inner = t.isExportNamedDeclaration(node) ? node.declaration : node;
  if (!weaver.watches || !t.isVariableDeclaration(inner) || key === 'left' || key === 'declaration') return;
  let waiting: Assigned[] = [];
  for (const declarator of inner.declarations) {
    const { id, init } = declarator;
    // The record must have a variable before a later initialiser reads it. A function would lose its name.
    if (weaver.flows && init && t.isIdentifier(id) && !isFunctionOrClass(unwrap(init)) && !isConstant(init)) {
      const hook = bound(weaver, path, waiting, body);
      if (hook) weaver.wrap(init, [`(${hook},`, ')']);
      waiting = [];
    }
    waiting.push(declared(declarator, path));
  }
  const hook = key !== 'init' && !t.isLabeledStatement(path.parent) && bound(weaver, path, waiting, body);
  if (hook) weaver.onLeave(() => weaver.splice.insert(node.end!, `;${shapes.effectStatement(body, hook)}`));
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
  if (!weaver.watches || !target) return;
  // The record must miss none. A probed form is never quoted either, since it is checked first.
  const isSafe =
    isNeverQuoted(path) ||
    (!!weaver.flows && !weaver.quiet.has(node) && (isInteresting(path) || !checkFor(path)));
  const flow = (flows: FlowTable): Flow =>
    flows.of(t.isAssignmentExpression(node, { operator: '=' }) ? node.right : node, path.scope);
  const hook = isSafe && bound(weaver, path, [[target, flow]], body);
  if (hook) weaver.wrap(node, shapes.afterValue(body, hook));
}
