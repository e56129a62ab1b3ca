// Tells the record what a call sees besides its own variables: `this`, the call that made its function, and the
// top of the file.
import type { NodePath } from '@babel/traverse';
import * as t from '@babel/types';
import { PREFIX } from '../../runtime/contract.js';
import { isField, isFunctionOrClass, unwrap } from '../forms/forms.js';
import * as shapes from '../shapes.js';
import type { Body, Weaver } from '../weaver.js';
import { tellRecord } from './operands.js';

const visitOf = ({ start }: t.Node): string => `${PREFIX}E${start}`;

const mentions = ({ source }: Weaver, { start, end }: t.Node, word: RegExp): boolean =>
  word.test(source.slice(start!, end!));

/** Until `super()` has returned, reading `this` throws. */
function isInDerivedConstructor(path: NodePath): boolean {
  const binder = path.find(
    ({ node }) => (t.isFunction(node) && !t.isArrowFunctionExpression(node)) || isField(node),
  );
  return (
    !!binder?.isClassMethod({ kind: 'constructor' }) && !!(binder.parentPath.parent as t.Class).superClass
  );
}

/** The last two arguments of a function's first hook. */
export function surroundings(weaver: Weaver, path: NodePath<t.Function>): string[] {
  const outer = path.parentPath.getFunctionParent();
  const isTopLevelArrow =
    path.isArrowFunctionExpression() &&
    !path.findParent(({ node }) => isFunctionOrClass(node) && !t.isArrowFunctionExpression(node));
  const hasReceiver =
    (path.isMethod() || mentions(weaver, path.node, /\bthis\b/)) &&
    !isTopLevelArrow &&
    !isInDerivedConstructor(path);
  const name = outer && visitOf(outer.node);
  return [name ? `typeof ${name}=="object"&&${name}` : '0', ...(hasReceiver ? ['[this]'] : [])];
}

/** Goes after that hook, for the functions that this one makes. */
export function keepVisit(weaver: Weaver, { node }: NodePath<t.Function>, { frame }: Body): string {
  return mentions(weaver, node.body, /=>|\bfunction\b|\bclass\b|\)\s*(:[^;{}]*)?\{/)
    ? `var ${visitOf(node)}=${frame}.visit;`
    : '';
}

export function superCall(weaver: Weaver, { node }: NodePath, body: Body): void {
  if (weaver.flows && t.isCallExpression(node) && t.isSuper(node.callee) && !weaver.quiet.has(node))
    weaver.wrap(node, shapes.afterValue(body, tellRecord(body, 'receiver', body.temp)));
}

/** Fields are defined without any hook, so an object that may have been seen is copied before that. */
export function beforeFields(weaver: Weaver, body: Body, isConstructor: boolean): string {
  const action = weaver.flows!.addAction(weaver.currentSite, () => null);
  return tellRecord(body, 'define', action, 'this', ...(isConstructor ? ['new.target'] : []));
}

export function fieldValue(weaver: Weaver, { node, parent, key }: NodePath, body: Body): void {
  if (
    weaver.flows &&
    key === 'value' &&
    isField(parent) &&
    !isFunctionOrClass(unwrap(node)) &&
    mentions(weaver, node, /\bthis\b/)
  )
    weaver.wrap(node, shapes.afterValue(body, beforeFields(weaver, body, false)));
}

export function caught(weaver: Weaver, { parent, key }: NodePath, body: Body): void {
  if (!weaver.flows || key !== 'body' || !t.isCatchClause(parent) || !t.isIdentifier(parent.param)) return;
  weaver.splice.insert(
    parent.body.start! + 1,
    shapes.effectStatement(body, tellRecord(body, 'caught', parent.param.name)),
  );
}

/** Code for the start of the file. The names of built code may not be those of its source. */
export function topLevel(weaver: Weaver, { scope }: NodePath<t.Program>, names: string[]): string {
  if (!weaver.flows || weaver.isBuilt || weaver.isForBundler || weaver.assignsTopLevel) return '';
  const own = names.filter((name) => scope.hasOwnBinding(name));
  const isFromPackage = (name: string): boolean => {
    const { parent } = scope.getOwnBinding(name)!.path;
    return t.isImportDeclaration(parent) && !/^(\.|node:)/.test(parent.source.value);
  };
  const readers = own.map((name) => `"${name}":()=>${weaver.names?.read(name) ?? name}`);
  return shapes.effectStatement(
    weaver.top,
    tellRecord(weaver.top, 'topLevel', `{${readers.join(',')}}`, JSON.stringify(own.filter(isFromPackage))),
  );
}
