// Catches what a marked form throws. A function around the form would change what `await` and `yield` do,
// so the `try` goes around its statement. To recover, the statement runs again: each expression that has
// run already gives the value it had, and the one that threw gives the injected value.
//
//   S  =>  { let guard = …; for (;;) try { S; break } catch (e) { if (!guard.recovers(e)) throw e } }
//   E  =>  guard.enter(site) ? guard.value : (t = E, guard.leave(site, t), t)
import type { NodePath } from '@babel/traverse';
import * as t from '@babel/types';
import { traitsOf } from '../../runtime/directives.js';
import { contains } from '../../runtime/files/source-file.js';
import { isFunctionOrClass } from '../forms/forms.js';
import { declarationOf } from '../live/definitions.js';
import type { Mark } from '../marks/marks.js';
import * as shapes from '../shapes.js';
import type { Body, GuardedStatement, Weaver } from '../weaver.js';

const spanOf = ({ start, end }: t.Node): { start: number; end: number } => ({ start: start!, end: end! });

/** The expressions that a statement evaluates itself, as opposed to those of the statements in it. */
function ownParts(node: t.Node): t.Node[] {
  if (t.isLabeledStatement(node)) return t.isLoop(node.body) ? ownParts(node.body) : [];
  if (t.isForStatement(node)) return [node.init, node.test, node.update].filter((part) => !!part);
  if (t.isForXStatement(node)) return [node.right];
  if (t.isWhile(node) || t.isIfStatement(node)) return [node.test];
  if (t.isSwitchStatement(node)) return [node.discriminant];
  const isSimple = t.isExpressionStatement(node) || t.isReturnStatement(node) || t.isThrowStatement(node);
  return isSimple || t.isVariableDeclaration(node) || t.isExpression(node) ? [node] : [];
}

/** The marks on a whole function or block that would throw if this statement did. */
function enclosingMarks({ marks }: Weaver, path: NodePath): Mark[] {
  const found: Mark[] = [];
  for (let at: NodePath | null = path; at; at = at.parentPath) {
    if (at.key === 'block' && (at.parent as t.TryStatement).handler) break;
    found.push(...(marks.onFailure.get(at.node) ?? []));
    if (at !== path && at.isFunction()) break;
  }
  return found;
}

/** Opens a guard if any mark needs one, and gives the function that writes its two ends once it is left. */
export function openGuard(weaver: Weaver, path: NodePath, body: Body): (() => [string, string]) | undefined {
  weaver.within('guard', undefined);
  const node = t.isExportNamedDeclaration(path.node) ? declarationOf(path.node) : path.node;
  const parts = ownParts(node).map(spanOf);
  const enclosing = parts.length > 0 ? enclosingMarks(weaver, path) : [];
  const isTouched = ([mark, place]: [Mark, t.Node]): boolean =>
    parts.some(
      (part) => contains(part, spanOf(place)) || (traitsOf(mark).hasRuns && contains(spanOf(place), part)),
    );
  if (enclosing.length === 0 && ![...weaver.marks.catching].some(isTouched)) return undefined;

  const guard: GuardedStatement = { catchers: new Map() };
  weaver.within('guard', guard);
  for (const mark of enclosing)
    guard.catchers.set(
      mark,
      shapes.catcher(mark, isFunctionOrClass(weaver.marks.catching.get(mark)!) ? '"call"' : '"any"'),
    );
  noteRuns(weaver, guard);
  const site = weaver.currentSite;
  const loop = t.isLabeledStatement(node) ? node.body : node;
  // A loop that has begun cannot be started again, unless its test is all that it has of its own.
  const replayLimit = t.isForStatement(loop)
    ? (loop.init?.end ?? 0)
    : t.isDoWhileStatement(loop)
      ? 0
      : node.end!;
  const owner = path.findParent((at) => at.isFunction() || at.isStaticBlock() || at.isTSModuleBlock());
  const canReturn = !!owner?.isFunction() || t.isExpression(node);
  return () => {
    for (const mark of guard.catchers.keys()) weaver.served.add(mark);
    return shapes.guardAroundStatement(body, {
      site,
      replayLimit,
      canReturn,
      catchers: [...guard.catchers.values()],
    });
  };
}

function noteRuns({ runs }: Weaver, { catchers }: GuardedStatement): void {
  for (const { mark, variable } of runs)
    if (traitsOf(mark).watches === 'throws') catchers.set(mark, shapes.catcher(mark, '"any"', variable));
}

export function guardedStatement(weaver: Weaver, path: NodePath, body: Body): void {
  if (weaver.marks.catching.size === 0) return;
  const { node } = path;
  const declaration = t.isExportNamedDeclaration(node) ? node.declaration : node;
  const isDeclaration = t.isVariableDeclaration(declaration);
  const isAssigned = isDeclaration && weaver.assignsTopLevel && t.isProgram(path.parent);
  if (isDeclaration && !isAssigned && !canSplit(path, declaration)) return weaver.within('guard', undefined);
  const ends = openGuard(weaver, path, body);
  if (!ends) return;

  const { splice } = weaver;
  if (t.isIfStatement(node) || t.isSwitchStatement(node)) {
    // A loop around all of it would take its `break` and `continue`.
    const test = t.isIfStatement(node) ? node.test : node.discriminant;
    const opening = splice.replace(node.start!, test.start!);
    weaver.afterForm.set(test, () => {
      const [open, close] = ends();
      opening.pieces = [`${open}${body.temp}=(0,`];
      splice.insert(test.end!, `)${close}${t.isIfStatement(node) ? 'if' : 'switch'}(${body.temp}`);
      // The tests of the cases stand outside the `try`.
      weaver.guard = undefined;
    });
    return;
  }
  const opening = splice.insert(node.start!);
  let declared = '';
  if (isDeclaration && !isAssigned) {
    const keyword = `${node === declaration ? '' : 'export '}${declaration.kind === 'var' ? 'var' : 'let'}`;
    const names = Object.keys(t.getBindingIdentifiers(declaration));
    if (names.length > 0) declared = `${keyword} ${names.join(',')};`;
    assignInstead(weaver, declaration, '0,', node.start!);
  }
  weaver.onLeave(() => {
    const [open, close] = ends();
    opening.pieces = [declared + open];
    splice.insert(node.end!, close);
  });
}

/** A `try` block would hide the names, so they are declared before it. That must change nothing. */
function canSplit({ scope }: NodePath, node: t.VariableDeclaration): boolean {
  if (node.kind.includes('using')) return false;
  return Object.keys(t.getBindingIdentifiers(node)).every((name) => {
    const binding = scope.getBinding(name);
    const isEarly = (use: NodePath): boolean =>
      use.isIdentifier() &&
      use.node.start! < binding!.path.node.end! &&
      use.scope.getFunctionParent() === scope.getFunctionParent();
    return (
      node.kind === 'var' ||
      (!!binding && (node.kind === 'let' || binding.constant) && !binding.referencePaths.some(isEarly))
    );
  });
}

/** `const a: T = 1, b` => `LEAD a = 1, b = void 0` */
export function assignInstead(
  weaver: Weaver,
  node: t.VariableDeclaration,
  lead: string,
  from = node.start!,
): void {
  const { splice } = weaver;
  weaver.assignedInstead.add(node);
  for (const { id, init } of node.declarations) {
    const type = 'typeAnnotation' in id && id.typeAnnotation;
    // The range of an identifier includes its type, and a `!` before that.
    if (type) splice.replace(t.isIdentifier(id) ? id.start! + id.name.length : type.start!, type.end!);
    if (!init && node.kind !== 'var') splice.insert(id.end!, '=void 0');
  }
  splice.replace(from, node.start! + node.kind.length, lead);
}

/** For each expression that has a site, before its probe is written. */
export function guardedExpression(weaver: Weaver, node: t.Node, site: number, body: Body): void {
  const { guard } = weaver;
  if (!guard) return;
  noteRuns(weaver, guard);
  for (const mark of weaver.marks.onThrow.get(node) ?? [])
    guard.catchers.set(mark, shapes.catcher(mark, String(site)));
  weaver.wrap(node, shapes.guardAroundExpression(body, site));
}
