// Points: probes where a line has work of its own but no statement starts, so that a breakpoint on that line
// can stop before the work, each time. Steps pass them by.
import type { NodePath } from '@babel/traverse';
import * as t from '@babel/types';
import { SiteFlag } from '../../runtime/contract.js';
import type { Span } from '../../runtime/files/source-file.js';
import { isInvocation, isMember, unwrap } from '../forms/forms.js';
import { nextToken } from '../parse.js';
import * as shapes from '../shapes.js';
import type { Body, Weaver } from '../weaver.js';

const spanOf = ({ start, end }: t.Node): Span => ({ start: start!, end: end! });
const lineOf = ({ loc }: t.Node): number => loc!.start.line;

function probeAt(weaver: Weaver, body: Body, span: Span, shows = false): string {
  return shapes.pointProbe(body, ...weaver.addPoint(span), shows);
}

/** For an expression that is about to get its probe. Reading a variable is no work, so its own probe serves. */
export function beforeLaterLine(weaver: Weaver, node: t.Node, body: Body): string | undefined {
  if (body.servedLines.has(lineOf(node)) || t.isIdentifier(node)) return undefined;
  body.servedLines.add(lineOf(node));
  return probeAt(weaver, body, spanOf(node));
}

/**
 * The link's point follows the probe of its object. In an optional chain the object can have none, so the point
 * goes before the link's first argument, or failing that, before the whole chain.
 */
export function chainLink(weaver: Weaver, { node, parent, key }: NodePath, body: Body): void {
  if (!isMember(node) || node.computed || body.servedLines.has(lineOf(node.property))) return;
  const line = lineOf(node.property);
  if (line === lineOf(node)) return;
  if (line > node.object.loc!.end.line) body.servedLines.add(line);
  const dot = nextToken(weaver.source, node.object.end!);
  const start = /[\r\n]/.test(weaver.source.slice(dot, node.property.start!)) ? node.property.start! : dot;
  const probe = (shows = false): string => probeAt(weaver, body, { start, end: node.end! }, shows);
  const { probeOpening, linkObjects, linkArguments } = weaver;
  const first = key === 'callee' && isInvocation(parent) ? parent.arguments[0] : undefined;
  const object = unwrap(node.object);
  linkObjects.set(object, () => probe(true));
  weaver.onLeave(() => {
    if (!linkObjects.delete(object)) return;
    if (t.isExpression(first) && holdsCall(object)) linkArguments.set(first, probe());
    else if (probeOpening?.start === node.start)
      probeOpening!.pieces.push(shapes.beforeProbed(body, probe()));
  });
}

/** For an expression that is about to get its probe. */
export function afterLinkObject(weaver: Weaver, node: t.Node, body: Body): void {
  const probe = weaver.linkObjects.get(node);
  if (weaver.linkObjects.delete(node)) weaver.wrap(node, shapes.afterValue(body, probe!()));
}

export function linkArgument(weaver: Weaver, { node }: NodePath, body: Body): void {
  const probe = weaver.linkArguments.get(node);
  if (probe) weaver.wrap(node, shapes.afterPoint(body, probe));
}

export function holdsCall(node: t.Node): boolean {
  let isFound = false;
  t.traverseFast(node, (each) => void (isFound ||= isInvocation(each) || t.isAwaitExpression(each)));
  return isFound;
}

function passOf(weaver: Weaver, loop: t.Loop, span: Span): ReturnType<Weaver['addPoint']> {
  const head = t.isForXStatement(loop) ? loop.left : t.isForStatement(loop) ? loop.init : undefined;
  const hasOwnWork = t.isForXStatement(loop) || (!!head && holdsCall(head));
  const names = t.isVariableDeclaration(head) ? Object.keys(t.getBindingIdentifiers(head)) : [];
  return weaver.addPoint(span, SiteFlag.loop | (hasOwnWork ? SiteFlag.call : 0), names.join(' '));
}

export function loopTest(weaver: Weaver, { node, parent, key }: NodePath, body: Body): void {
  if (key !== 'test' || !t.isLoop(parent)) return;
  body.servedLines.add(lineOf(node));
  const isInHead = lineOf(node) === lineOf(parent);
  const probe = shapes.pointProbe(body, ...passOf(weaver, parent, spanOf(isInHead ? parent : node)));
  weaver.wrap(node, shapes.afterPoint(body, probe));
}

/** A loop that has no test gets its point as each pass begins. */
export function loopPass(weaver: Weaver, { node, parent, key }: NodePath, body: Body): void {
  if (key !== 'body' || !t.isFor(parent) || (t.isForStatement(parent) && parent.test)) return;
  weaver.wrap(node, [`{${shapes.statementProbe(body, ...passOf(weaver, parent, spanOf(parent)))}`, '}']);
}

/** The probe for each way in which the call ends, unless a statement starts on the line of its last brace. */
export function endOfCall(
  weaver: Weaver,
  block: t.BlockStatement,
  body: Body,
): ((hasValue: boolean) => string) | undefined {
  if (body.servedLines.has(block.loc!.end.line)) return undefined;
  const point = weaver.addPoint({ start: block.end! - 1, end: block.end! });
  return (hasValue) => shapes.pointProbe(body, ...point, hasValue);
}

export function bareInitialiser(weaver: Weaver, value: t.Node, ending: string): void {
  const [open, close] = shapes.fieldProbe(weaver.key, ...weaver.addPoint(spanOf(value)));
  weaver.wrap(value, [open, close + ending]);
}
