// V8 forgets the variables that no code will read. These rules mention the ones that a stop is to show.
import type { Binding, NodePath, Scope } from '@babel/traverse';
import * as t from '@babel/types';
import { traitsOf } from '../../runtime/directives.js';
import { isRemoteFunction } from '../forms/bundler-forms.js';
import { isField, isTypeOnly } from '../forms/forms.js';
import type { Weaver } from '../weaver.js';

/** Each `await` lists them, so a huge function would grow with the square of its size. */
const MAX_AT_AWAIT = 50;

function bindingsIn({ bindings }: Scope): Binding[] {
  return Object.values(bindings).filter(
    ({ identifier, kind, path }) =>
      kind !== 'unknown' &&
      !isTypeOnly(path.node) &&
      !isTypeOnly(path.parent) &&
      t.isValidIdentifier(identifier.name),
  );
}

/** Whether the arrow's `this` is one that its code could have any use for. */
function hasUsefulThis({ source }: Weaver, arrow: NodePath): boolean {
  const binder = arrow.findParent(
    ({ node }) =>
      (t.isFunction(node) && !t.isArrowFunctionExpression(node)) || isField(node) || t.isStaticBlock(node),
  );
  if (!binder) return false;
  const { node, parent } = binder;
  const isPlain =
    t.isFunctionDeclaration(node) || (t.isFunctionExpression(node) && !t.isObjectProperty(parent));
  return !isPlain || source.slice(node.start!, node.end!).includes('this');
}

/** What a function must mention: an arrow its `this`, and one that is expected to stop, every outer variable. */
export function outerNames(weaver: Weaver, fn: NodePath): string[] {
  if (weaver.withoutDebugger || fn.find(({ node }) => isRemoteFunction(node))) return [];
  const { start, end } = fn.node;
  const willStop =
    weaver.keeps.includes(start!) ||
    weaver.marks.all.some((mark) => traitsOf(mark).stops && mark.start < end! && mark.end > start!);
  const names = new Set<string>();
  for (let scope = fn.parentPath!.scope; willStop && scope.parent; scope = scope.parent)
    for (const { identifier } of bindingsIn(scope)) names.add(identifier.name);
  const isInFunction = willStop && !!fn.getFunctionParent();
  if (fn.isArrowFunctionExpression() && (isInFunction || hasUsefulThis(weaver, fn))) names.add('this');
  return [...names];
}

/** The call's variables that certainly have a value by the time this form runs. */
export function initialisedNames({ parentPath, node }: NodePath): string[] {
  const seen = new Set<string>();
  const names: string[] = [];
  // The analysis gives no scope to a literal.
  for (let scope = parentPath!.scope; scope.parent; scope = scope.parent) {
    const { block } = scope;
    const maySkip = t.isSwitchStatement(block) || (t.isForXStatement(block) && node.end! <= block.right.end!);
    const isReady = ({ kind, path }: Binding): boolean =>
      kind === 'param' ||
      kind === 'var' ||
      path.isCatchClause() ||
      (!maySkip && path.node.end! <= node.start!);
    const ready = bindingsIn(scope).filter((each) => !seen.has(each.identifier.name) && isReady(each));
    names.unshift(...ready.map(({ identifier }) => identifier.name));
    for (const name of Object.keys(scope.bindings)) seen.add(name);
    if (t.isFunction(block)) break;
  }
  return names.slice(-MAX_AT_AWAIT);
}
