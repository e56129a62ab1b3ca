// Probes around expressions, and the checks that keep V8's error messages as they were.
import type { NodePath } from '@babel/traverse';
import * as t from '@babel/types';
import { PREFIX, SiteFlag } from '../../runtime/contract.js';
import { dottedPath, isConstant, isFunctionOrClass, isInvocation, isMember, unwrap } from '../forms/forms.js';
import { followsProbe } from '../forms/follows-probe.js';
import { canProbe, isInteresting } from '../forms/interesting.js';
import { checkFor, quote, quotedParts } from '../forms/type-error-text.js';
import { isReadByTools } from '../forms/untouchable.js';
import { nextToken } from '../parse.js';
import { RecordedCall } from '../recording/calls.js';
import * as shapes from '../shapes.js';
import type { Body, Weaver } from '../weaver.js';
import { guardedExpression } from './guards.js';
import { initialisedNames } from './kept-names.js';
import * as points from './points.js';
import { announcement } from './traced-throws.js';

export function expression(weaver: Weaver, path: NodePath, body: Body): void {
  const { node, parent } = path;
  if (!canProbe(path) || weaver.quiet.has(node) || isReadByTools(path)) return;
  const marks = weaver.marks.onEntry.get(node) ?? [];
  const isStop = isInteresting(path) || weaver.marks.breaks.has(node) || weaver.marks.onThrow.has(node);
  if (!isStop && marks.length === 0) return;

  if (t.isObjectProperty(parent, { shorthand: true }) && !weaver.names?.spelledOut.has(node)) {
    weaver.splice.insert(node.start!, `${weaver.source.slice(node.start!, node.end!)}:`);
  }
  points.afterLinkObject(weaver, node, body);
  const check = checkFor(path);
  if (check)
    weaver.wrap(node, shapes.valueCheck(body, check, check.at ?? errorPosition(weaver.source, node)));
  for (const mark of marks) {
    const run = weaver.openRun(mark);
    body.variables.add(run);
    weaver.wrap(node, [`(${run}=${shapes.beginRun(body, mark)},`, ')']);
    weaver.wrap(node, shapes.afterValue(body, shapes.tellRun(run, 'end()')));
  }
  if (isStop) {
    const point = points.beforeLaterLine(weaver, node, body);
    const callee = calleeOf(node);
    const site = weaver.addSite(
      path,
      SiteFlag.expression | (callee ? SiteFlag.call : 0),
      callee && dottedPath(callee),
    );
    guardedExpression(weaver, node, site, body);
    // A guard may skip the probes before this one.
    const reasons = {
      ...weaver.reasons(node, 'expression'),
      followsProbe: !weaver.guard && followsProbe(path),
    };
    const opening = weaver.wrap(node, shapes.expressionProbe(body, site, reasons));
    for (const effect of [point, announcement(weaver, site, body)])
      if (effect) opening.pieces.push(shapes.beforeProbed(body, effect));
    weaver.probeOpening = opening;
  }
  if (t.isSequenceExpression(node)) weaver.wrap(node, ['(', ')']);
}

function calleeOf(node: t.Node): t.Node | undefined {
  return isInvocation(node) ? node.callee : t.isTaggedTemplateExpression(node) ? node.tag : undefined;
}

/** Where V8 places an error in the form: at a member's name, and at the name or parenthesis of a call. */
function errorPosition(source: string, node: t.Node): number {
  if (isMember(node)) return node.computed ? nextToken(source, node.object.end!) : node.property.start!;
  if (!t.isCallExpression(node)) return node.start!;
  const name = isMember(node.callee) && !node.callee.computed ? node.callee.property : node.callee;
  const isPlainName =
    t.isIdentifier(name) && t.isValidIdentifier(name.name) && !CONTEXTUAL_WORDS.has(name.name);
  return isPlainName ? name.start! : openingParenthesis(source, node);
}

const CONTEXTUAL_WORDS = new Set(['get', 'set', 'async', 'of', 'using', 'accessor']);

function openingParenthesis(source: string, node: t.CallExpression): number {
  return nextToken(source, (node.typeArguments ?? node.typeParameters ?? node.callee).end!);
}

/** Tells the runtime that the call stops running at an `await` or `yield`, and that it runs again. */
export function suspension(weaver: Weaver, path: NodePath, body: Body): void {
  const { node, parent, key } = path;
  const isAwaited =
    (key === 'argument' && t.isAwaitExpression(parent)) ||
    (key === 'right' && t.isForOfStatement(parent, { await: true }));
  // While it delegates, a generator is on the stack whenever the inner one runs.
  if (!isAwaited && !(key === 'argument' && t.isYieldExpression(parent, { delegate: false }))) return;
  if (isFunctionOrClass(unwrap(node)))
    return void weaver.wrap(node, [`(${shapes.tellCall(body, isAwaited ? 'suspend()' : 'yields()')},`, ')']);
  const hook = isAwaited
    ? awaiting(weaver, path, body, key === 'argument' ? body.temp : undefined)
    : shapes.tellCall(body, 'yields()');
  weaver.wrap(node, shapes.afterValue(body, hook));
}

/** A rejection reaches the runtime only outside the blocks, so it can ask for their variables beforehand. */
export function awaiting(weaver: Weaver, path: NodePath, body: Body, awaited?: string): string {
  body.hasAwait = true;
  const hook = shapes.tellCall(body, `awaits(${weaver.currentSite}${awaited ? `,${awaited}` : ''})`);
  const names = weaver.withoutDebugger ? [] : initialisedNames(path);
  return names.length > 0 ? `${hook}&&${body.frame}.keeps({${names.join(',')}})` : hook;
}

export function resumption(weaver: Weaver, { node }: NodePath, body: Body): void {
  if (!t.isAwaitExpression(node) && !t.isYieldExpression(node)) return;
  weaver.wrap(node, shapes.afterValue(body, shapes.tellCall(body, 'resume()')));
  if (!node.argument) weaver.wrap(node, [`(${shapes.tellCall(body, 'yields()')},`, ')']);
}

/** Whether no probe can land in the part of a callee that V8 quotes. */
function isPlainCallee(wrapped: t.Node): boolean {
  const node = unwrap(wrapped);
  const isPlainObject = (object: t.Node): boolean =>
    dottedPath(object) !== undefined || isConstant(object) || isFunctionOrClass(unwrap(object));
  if (!isMember(node)) return isPlainObject(node);
  return isPlainObject(node.object) && (!node.computed || isConstant(node.property));
}

export function call(weaver: Weaver, path: NodePath, body: Body): void {
  const { node } = path;
  const callee = calleeOf(node);
  if (!callee) return;
  if (dottedPath(callee) === 'eval') body.usesEval = true;
  const recorded = RecordedCall.of(weaver, path, body);
  const isPlain = isPlainCallee(callee);
  if (isPlain && !recorded) return;
  const target = unwrap(callee);
  const fitsCheck =
    t.isCallExpression(node) &&
    !weaver.quiet.has(node) &&
    !t.isOptionalMemberExpression(target) &&
    // `(0, lib.f)(x)` is how compilers spell a plain call of an import.
    !t.isSequenceExpression(target) &&
    !(t.isMemberExpression(target) && t.isSuper(target.object));
  if (!fitsCheck || (isPlain && !recorded!.needsMethod)) {
    if (!isPlain) silence(weaver, callee);
    const hook = recorded?.addHook();
    return hook ? recorded!.addBefore(hook) : undefined;
  }

  const anchor = errorPosition(weaver.source, node);
  const check = shapes.calleeCheck(body, quote(callee), anchor);
  if (t.isMemberExpression(target))
    return splitMethodCall(weaver, node, target, body, check, anchor, recorded);
  const kept = recorded?.operands.temporary();
  if (kept) recorded!.operands.keep(callee, kept, recorded!.addHook({ callee: kept }));
  weaver.wrap(callee, check);
}

function silence(weaver: Weaver, node: t.Node): void {
  for (const part of quotedParts(node)) weaver.quiet.add(part);
}

/** Reads the method and calls it in two steps, so that the check fits between them. */
function splitMethodCall(
  weaver: Weaver,
  node: t.CallExpression,
  method: t.MemberExpression,
  body: Body,
  check: ReturnType<typeof shapes.calleeCheck>,
  anchor: number,
  recorded: RecordedCall | undefined,
): void {
  // The record sees the receiver only after the arguments, so it must last through their calls.
  const receiver = recorded?.operands.temporary() ?? `${PREFIX}R${body.heldReceivers}`;
  body.variables.add(receiver);
  if (method.computed) {
    body.heldReceivers++;
    weaver.onLeave(() => body.heldReceivers--);
  }
  const callee = recorded?.operands.temporary();
  const list = `${PREFIX}A`;
  if (callee) body.variables.add(list);
  const [open, close] = callee
    ? [`(${list}=[`, `],${recorded!.hookFor({ callee, receiver }, list)},${list})`]
    : ['[', ']'];
  weaver.splice.insert(node.start!, { text: `${shapes.APPLY}(${callee ? `${callee}=` : ''}`, anchor });
  weaver.onLeave(() => {
    weaver.splice.replace(
      node.callee.end!,
      openingParenthesis(weaver.source, node) + 1,
      `,${receiver},${open}`,
    );
    weaver.splice.replace(node.end! - 1, node.end!, `${close})`);
  });
  weaver.wrap(node.callee, check);
  // The comma keeps a function from taking the variable's name.
  weaver.wrap(
    method.object,
    isFunctionOrClass(unwrap(method.object)) ? [`(${receiver}=(0,`, '))'] : [`(${receiver}=`, ')'],
  );
}
