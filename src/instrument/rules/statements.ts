// Probes before statements, and the hooks that keep the runtime's picture of a call true.
import type { NodePath } from '@babel/traverse';
import * as t from '@babel/types';
import { SiteFlag } from '../../runtime/contract.js';
import { isFunctionOrClass, unwrap } from '../forms/forms.js';
import * as shapes from '../shapes.js';
import type { Body, Weaver } from '../weaver.js';
import { awaiting } from './expressions.js';
import { beforeReturning, resultHooks } from './functions.js';
import { guardedStatement } from './guards.js';
import { announcement } from './traced-throws.js';

function unlabelled(node: t.Node): t.Node {
  return t.isLabeledStatement(node) ? unlabelled(node.body) : node;
}

/** Whether the path is a whole statement, as opposed to a loop's head, what is exported, or a labelled body. */
function standsAlone({ node, parent, key }: NodePath): boolean {
  if (!t.isStatement(node) || t.isLabeledStatement(parent)) return false;
  return key !== 'init' && key !== 'left' && key !== 'declaration';
}

/** Whether running the statement does anything of its own. */
function runs(labelled: t.Node): boolean {
  const node = unlabelled(labelled);
  if (t.isExportNamedDeclaration(node) || t.isExportDefaultDeclaration(node)) return runs(node.declaration!);
  if (t.isBlockStatement(node) || t.isTryStatement(node) || t.isEmptyStatement(node)) return false;
  // TypeScript merges a namespace with the declaration before it.
  return !t.isFunctionDeclaration(node) && !t.isTSModuleDeclaration(node);
}

/** Stepping stops at these if they hold no expression stop, so that no branch is taken unseen. */
function mustBeSeen(node: t.Node): boolean {
  return t.isCompletionStatement(node) || t.isExpressionStatement(node);
}

export function statement(weaver: Weaver, path: NodePath, body: Body): void {
  const { node } = path;
  if (!standsAlone(path) || t.isFunctionDeclaration(unlabelled(node))) return;
  const isBlock = t.isBlockStatement(node);
  if (!path.inList && !isBlock) weaver.wrap(node, ['{', '}']);
  markedStatement(weaver, node, body);
  if (!runs(node)) return;

  const inner = unlabelled(node);
  const site = weaver.addSite(path, SiteFlag.statement | (t.isLoop(inner) ? SiteFlag.loop : 0));
  body.servedLines.add(node.loc!.start.line);
  const begins = announcement(weaver, site, body);
  const probe = weaver.splice.insert(node.start!);
  weaver.onLeave(() => {
    const holdsStop =
      mustBeSeen(inner) &&
      weaver.sites.slice(site).some(([flags, , , parent]) => parent === site && flags & SiteFlag.expression);
    const isBare = mustBeSeen(inner) && !holdsStop;
    if (isBare) weaver.sites[site]![0] |= SiteFlag.bare;
    const isDebuggerStatement = t.isDebuggerStatement(node);
    probe.pieces = [
      shapes.statementProbe(body, site, {
        ...weaver.reasons(node, 'statement', isBare),
        isDebuggerStatement,
      }),
    ];
    if (begins) probe.pieces.push(shapes.effectStatement(body, begins));
    if (isDebuggerStatement) probe.pieces.push(shapes.DEBUGGER_FALLBACK);
  });
  // The `for await` protocol suspends the call where no expression shows it.
  if (t.isForOfStatement(inner, { await: true })) {
    const [ended, left] = [shapes.tellCall(body, 'resume()'), shapes.tellCall(body, 'caught()')];
    weaver.wrap(node, ['try{', `;${ended}}finally{${left}}`]);
  }
  guardedStatement(weaver, path, body);
}

function markedStatement(weaver: Weaver, node: t.Node, body: Body): void {
  for (const mark of weaver.marks.onEntry.get(node) ?? []) {
    const run = weaver.openRun(mark);
    // `let`, so that a closure made in a loop remembers the run of its own iteration.
    const begin = `let ${run}=${shapes.beginRun(body, mark)};`;
    const end = shapes.tellRun(run, 'end()');
    // A block would hide a declaration; if one throws, `handler` or the end of the call ends the run.
    if (t.isDeclaration(node)) weaver.wrap(node, [begin, `;${shapes.effectStatement(body, end)}`]);
    else
      weaver.wrap(node, [
        `{${begin}try{`,
        `}${weaver.tracesAlone ? shapes.seeThrow(body) : ''}finally{${end}}}`,
      ]);
  }
}

export function asyncLoopBody(weaver: Weaver, path: NodePath, body: Body): void {
  const { node, parent, key } = path;
  if (key !== 'body' || !t.isForOfStatement(parent, { await: true })) return;
  const [resume, suspend] = [shapes.tellCall(body, 'resume()'), awaiting(weaver, path, body)];
  weaver.wrap(node, [`{${resume};try{`, `}finally{${suspend}}}`]);
}

/** An exception skips the hooks that resume a call and end a run, so `catch` and `finally` catch up. */
export function handler(weaver: Weaver, path: NodePath, body: Body): void {
  const isCatch = path.key === 'body' && t.isCatchClause(path.parent);
  if (!isCatch && path.key !== 'finalizer') return;
  const { start, end } = ((isCatch ? path.parentPath!.parent : path.parent) as t.TryStatement).block;
  const marks = weaver.marks.all
    .filter((mark) => mark.start >= start! && mark.end <= end!)
    .map(({ id }) => id);
  const hooks = isCatch && !weaver.withoutDebugger ? [shapes.NOTE_CATCH] : [];
  if (body.canSuspend || marks.length > 0) hooks.push(shapes.tellCall(body, `caught(${marks.join(',')})`));
  if (body.canAwait) hooks.push(shapes.parkAtHandler(body));
  weaver.splice.insert(path.node.start! + 1, ...hooks.map((hook) => shapes.effectStatement(body, hook)));
}

/** Lets the report of an uncaught error show the `throw` as written. */
export function thrownValue(weaver: Weaver, { node, parent }: NodePath, body: Body): void {
  if (!t.isThrowStatement(parent) || isFunctionOrClass(unwrap(node)) || t.isSequenceExpression(node)) return;
  weaver.wrap(node, shapes.afterValue(body, shapes.noteThrow(body, weaver.currentSite)));
}

export function returnedValue(weaver: Weaver, path: NodePath, body: Body): void {
  const { node, parent } = path;
  if (parent.type !== 'ReturnStatement' || body === weaver.top) return;
  const fill = weaver.wrapLater(node);
  body.exitHooks.push((effect) => fill(beforeReturning(body, effect(true), node)));
  for (const hook of resultHooks(weaver, body, path)) weaver.wrap(node, beforeReturning(body, hook, node));
}

export function returnStatement(weaver: Weaver, { node }: NodePath, body: Body): void {
  // A `return` would report the end of the call before this had run.
  if (t.isTryStatement(node) && node.finalizer) body.needsFinally = true;
  // One inside it cannot report at all.
  if (t.isWithStatement(node)) body.needsFinally = true;
  if (!t.isReturnStatement(node)) return;
  const effects = node.argument ? [] : resultHooks(weaver, body);
  if (body === weaver.top) effects.push(shapes.tellCall(body, 'exit()'));
  if (effects.length > 0) weaver.wrap(node, [`{${effects.join(';')};`, '}']);
  if (node.argument || body === weaver.top) return;
  const fill = weaver.wrapLater(node);
  body.exitHooks.push((effect) => fill([`{${effect(false)};`, '}']));
}

export function hoistedNames(_weaver: Weaver, { node }: NodePath, body: Body): void {
  if (!t.isVariableDeclaration(node, { kind: 'var' })) return;
  for (const name of Object.keys(t.getBindingIdentifiers(node))) body.hoistedNames.add(name);
}
