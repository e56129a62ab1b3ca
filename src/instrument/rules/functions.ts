// Gives each call its variables, and tells the runtime when the call begins and ends.
import type { NodePath } from '@babel/traverse';
import * as t from '@babel/types';
import { FRAME, ON, SiteFlag, sourceTextTag, Stretch, TEMP } from '../../runtime/contract.js';
import { traitsOf } from '../../runtime/directives.js';
import { isMacro, isRemoteFunction, serverOnlyFunction } from '../forms/bundler-forms.js';
import {
  isConstant,
  isField,
  isFunctionOrClass,
  isTypeOnly,
  isValueUse,
  qualifiedName,
  unwrap,
} from '../forms/forms.js';
import { nextToken } from '../parse.js';
import * as recorded from '../recording/scopes.js';
import * as shapes from '../shapes.js';
import type { Body, Weaver } from '../weaver.js';
import { openGuard } from './guards.js';
import { outerNames } from './kept-names.js';
import { bareInitialiser, endOfCall, holdsCall } from './points.js';
import { watchedEntry, watchedResult } from './watches.js';

function newBody(key: string, canSuspend: boolean, suffix = ''): Body {
  const [on, temp] = [ON + suffix, TEMP + suffix];
  return {
    key,
    frame: FRAME + suffix,
    on,
    temp,
    canSuspend,
    variables: new Set([on, temp]),
    tracedCalls: [],
    hoistedNames: new Set(),
    usesEval: false,
    needsFinally: canSuspend,
    exitHooks: [],
    servedLines: new Set(),
    hasAwait: false,
    announcedForms: 0,
    heldReceivers: 0,
    heldOperands: 0,
  };
}

function declarations(body: Body): string {
  return `${[shapes.enterCall(body, body.canSuspend), ...body.variables].join(',')};`;
}

export function program(weaver: Weaver, path: NodePath<t.Program>): void {
  const { body: statements } = path.node;
  // Top-level variables of classic scripts share one scope, so the names carry the key.
  const body = newBody(weaver.key, true, `_${weaver.key}`);
  weaver.top = weaver.body = body;
  // An `await` that the file did not have would change when it and its importers run.
  body.canAwait = !weaver.withoutDebugger && !!path.node.extra?.topLevelAwait;
  weaver.addSite(path, SiteFlag.function | (body.canAwait ? SiteFlag.awaits : 0), '(top level)');
  // A live module announces itself even if it is empty, as a new file at a REPL is.
  if (statements.length === 0 && !weaver.prologue) return;
  // Node quotes the line of an import that fails, so those at either end keep their lines to themselves.
  const work = statements.filter((each) => !('source' in each && each.source));
  const onlyImports = work.length === 0 && statements.length > 0 && !weaver.isRegion;
  const start = onlyImports ? weaver.source.length : startOfWork(path.node, work[0], weaver.source);
  if (onlyImports) weaver.splice.insert(start, '\n');
  const opening = weaver.splice.insert(start);
  weaver.onLeave(() => {
    opening.pieces = [
      `;${[shapes.startFile(body), ...body.variables, ...(weaver.watches ? [shapes.watchFile(weaver.key)] : [])].join(',')};${weaver.prologue}`,
    ];
    const names = topLevelNames(path).filter((name) => !weaver.isForBundler || !isMacro(path.scope, name));
    opening.pieces.push(recorded.topLevel(weaver, path, names));
    const keeper = shapes.keepNames(
      weaver.key,
      new Set([...weaver.outsideNames, ...names]),
      weaver.names?.read.bind(weaver.names),
    );
    const serverSide = weaver.isForBundler ? serverOnlyFunction(path) : undefined;
    if (serverSide && t.isBlockStatement(serverSide.body))
      weaver.splice.insert(serverSide.body.end! - 1, `;${keeper}`);
    const exit = shapes.effectStatement(body, shapes.tellCall(body, 'exit()'));
    weaver.splice.insert(work.at(-1)?.end ?? start, ';', exit, serverSide ? '' : keeper, weaver.epilogue);
  });
}

function startOfWork(
  { body, directives }: t.Program,
  first: t.Statement | undefined,
  source: string,
): number {
  if (first !== body[0]) return first?.start ?? body.at(-1)!.end!;
  return directives.at(-1)?.end ?? first?.start ?? /^(#!.*\s*)?/.exec(source)![0].length;
}

function topLevelNames({ scope, node }: NodePath<t.Program>): string[] {
  const names = Object.entries(scope.bindings)
    .filter(([, { kind, path, referencePaths }]) =>
      kind === 'module' ? referencePaths.some(isValueUse) : !path.find((each) => isTypeOnly(each.node)),
    )
    .map(([name]) => name);
  return [...new Set([...names, ...(node.sourceType === 'script' ? ['require'] : [])])].filter(
    (name) => name !== '__proto__',
  );
}

/** Parameters, computed keys and `extends` are part of a function's text, but outside its body. */
export function functionOrClass(weaver: Weaver, path: NodePath): void {
  const { node } = path;
  if (!isFunctionOrClass(node)) return;
  if (t.isFunctionDeclaration(node) && !t.isFunction(path.parentPath!.parent)) {
    weaver.body?.hoistedNames.add(node.id?.name ?? '');
  }
  weaver.within('body', undefined);
  if (weaver.guard) weaver.within('guard', undefined);
  if (t.isClass(node))
    return weaver.onLeave(() => weaver.splice.insert(node.end! - 1, textTag(weaver, node)));
  const traits = (node.async ? SiteFlag.awaits : 0) | (node.generator ? SiteFlag.generator : 0);
  const kind = SiteFlag.callable | (t.isArrowFunctionExpression(node) ? SiteFlag.arrow : 0);
  weaver.addSite(path, SiteFlag.function | traits | (weaver.flows ? kind : 0), nameOf(path));
}

function nameOf(path: NodePath): string {
  return qualifiedName(path) || '(anonymous)';
}

function textTag({ tagsSourceText, key, source }: Weaver, node: t.Node): string {
  if (!tagsSourceText || !isFunctionOrClass(node)) return '';
  const isStatic = 'static' in node && node.static;
  return sourceTextTag(
    key,
    isStatic ? nextToken(source, node.start! + 'static'.length) : node.start!,
    node.end!,
  );
}

/** Makes a new body current, and returns the code that opens its runs. `owner` is what gets called. */
function openBody(weaver: Weaver, ownerPath: NodePath): { body: Body; runs: string } {
  const owner = ownerPath.node;
  const body = newBody(weaver.key, t.isFunction(owner) && !!(owner.async || owner.generator));
  body.canAwait = !weaver.withoutDebugger && t.isFunction(owner, { async: true });
  const params = t.isFunction(owner) ? owner.params.flatMap(parameterNames) : [];
  for (const name of [...params, 'arguments']) body.hoistedNames.add(name);
  const outerRuns = isRemoteFunction(owner) ? [] : weaver.runs;
  weaver.within('body', body);
  weaver.within('runs', []);

  let runs = t.isFunction(owner) ? shapes.mention(body, outerNames(weaver, ownerPath)) : '';
  for (const { mark, variable } of outerRuns)
    runs += `var ${weaver.openRun(mark)}=${shapes.nestRun(body, variable)};`;
  for (const mark of weaver.marks.onCall.get(owner) ?? []) {
    const run = weaver.openRun(mark);
    runs += `var ${run}=${shapes.beginRun(body, mark)};`;
    const { watches, stops } = traitsOf(mark);
    if (watches !== 'expressions' || stops || !t.isFunction(owner)) continue;
    weaver.served.add(mark);
    body.tracedCalls.push(run);
    runs += `${shapes.tellRun(run, `called(${weaver.currentSite},[${params.join(',')}])`)};`;
  }
  if (ownerPath.isFunction()) runs += watchedEntry(weaver, ownerPath, weaver.currentSite, body);
  const holdsMark =
    weaver.marks.all.some(({ start, end }) => start >= owner.start! && end <= owner.end!) ||
    weaver.marks.onFailure.has(owner);
  body.needsFinally ||= weaver.traced || !!weaver.flows || holdsMark || weaver.runs.length > 0;
  return { body, runs };
}

function parameterNames(param: t.Node): string[] {
  return Object.keys(t.getBindingIdentifiers(t.isTSParameterProperty(param) ? param.parameter : param));
}

/**
 * `{ BODY }` => `{ var frame = …; try { BODY } finally { frame.exit() } }`
 * `finally` makes hot code a fifth slower, so most functions report at each `return` instead, and the
 * runtime works out which calls an exception has ended.
 */
export function blockBody(weaver: Weaver, path: NodePath): void {
  const { node, parent } = path;
  let owner: t.Node;
  if (t.isBlockStatement(node) && path.key === 'body' && t.isFunction(parent)) owner = parent;
  else if (t.isStaticBlock(node) || t.isTSModuleBlock(node)) owner = node;
  else return;
  if (owner === node)
    weaver.addSite(path, SiteFlag.function, t.isStaticBlock(node) ? '(static block)' : '(namespace)');

  const statements: t.Statement[] = node.body;
  const { body, runs } = openBody(weaver, owner === node ? path : path.parentPath!);
  const lastDirective = 'directives' in node ? node.directives.at(-1) : undefined;
  const opening = weaver.splice.insert(lastDirective?.end ?? statements[0]?.start ?? node.end! - 1);
  weaver.onLeave(() => {
    const early = isCallableEarly(weaver, path.parentPath!) ? shapes.loadFileEarly(weaver.top) : '';
    const defines =
      weaver.flows && t.isClassMethod(owner, { kind: 'constructor' })
        ? [recorded.beforeFields(weaver, body, true)]
        : [];
    const returned = [
      ...resultHooks(weaver, body, undefined, canConstruct(owner) ? 'new.target&&this' : undefined),
      ...defines,
    ]
      .map((hook) => `;${hook}`)
      .join('');
    const exit = shapes.tellCall(body, 'exit()');
    const fits = body.needsFinally && !t.isTSModuleBlock(node) && fitsInBlock(statements, body);
    const ending = t.isBlockStatement(node) ? endOfCall(weaver, node, body) : undefined;
    const beforeReturn = (hasValue: boolean): string =>
      [ending?.(hasValue), !fits && exit].filter(Boolean).join(',');
    if (ending || !fits) for (const fill of body.exitHooks) fill(beforeReturn);
    opening.pieces = [`${lastDirective ? ';' : ''}${early}${declarations(body)}${runs}${fits ? 'try{' : ''}`];
    const closing =
      (ending ? `;${ending(false)}` : '') + returned + (fits ? closeTry(body, owner) : `;${exit}`);
    weaver.splice.insert(node.end! - 1, closing + textTag(weaver, owner));
  });
}

/** Ends the `try` around a body. If a rejection has ended the call, the runtime keeps its parameters. */
function closeTry(body: Body, owner: t.Node): string {
  const names =
    body.canAwait && body.hasAwait && t.isFunction(owner) ? owner.params.flatMap(parameterNames) : [];
  const listed = names.filter((name) => name !== 'this').join(',');
  const keep = listed && `${shapes.tellCall(body, `awaitedAt>0&&${body.frame}.keeps({${listed}})`)};`;
  const park = body.canAwait ? `${shapes.parkAtHandler(body)};` : '';
  return `}${body.announcedForms > 0 ? shapes.seeThrow(body) : ''}finally{${keep}${park}${shapes.tellCall(body, 'exit()')}}`;
}

function isCallableEarly({ isRegion }: Weaver, path: NodePath): boolean {
  if (!path.isFunctionDeclaration()) return false;
  const { parent } = t.isExportDeclaration(path.parent) ? path.parentPath : path;
  if (!t.isProgram(parent)) return false;
  // In a file of its own, only through an export can anything outside reach it.
  return (
    isRegion ||
    t.isExportDeclaration(path.parent) ||
    !!path.parentPath.scope.getBinding(path.node.id!.name)?.referencePaths.some(isExport)
  );
}

function isExport({ parent }: NodePath): boolean {
  return t.isExportSpecifier(parent);
}

/** In a block, function declarations scope like `let`, so they may not share a name with anything hoisted. */
function fitsInBlock(statements: t.Statement[], { hoistedNames, usesEval }: Body): boolean {
  const names = statements.flatMap((statement) =>
    t.isFunctionDeclaration(statement) ? [statement.id!.name] : [],
  );
  if (names.length === 0) return true;
  return !usesEval && new Set(names).size === names.length && !names.some((name) => hoistedNames.has(name));
}

/** An arrow function's expression becomes a block. An initialiser becomes a call of such a function. */
export function expressionBody(weaver: Weaver, path: NodePath): void {
  const { node, parent } = path;
  const isArrowBody = path.key === 'body' && t.isArrowFunctionExpression(parent) && !t.isBlockStatement(node);
  if (!isArrowBody) {
    const kind = initialiserKind(weaver, path);
    if (!kind) return;
    const ending = isField(parent) && parent.end === node.end ? ';' : '';
    weaver.addSite(path, SiteFlag.function, isField(parent) ? nameOf(path.parentPath!) : '(default value)');
    if (kind === 'point') return bareInitialiser(weaver, node, ending);
    weaver.wrap(node, ['(()=>', [{ text: ')()', anchor: node.start!, stretch: Stretch.wrapper }, ending]]);
  }

  const { body, runs } = openBody(weaver, path.parentPath!);
  const site = weaver.addSite(path, SiteFlag.statement);
  body.servedLines.add(node.loc!.start.line);
  const probe = shapes.statementProbe(body, site, {
    runs: [],
    breaks: [],
    breakpoints: weaver.breakpointsAt(node, 'statement'),
  });
  const opening = weaver.splice.insert(node.start!);
  const guardEnds = weaver.marks.catching.size > 0 ? openGuard(weaver, path, body) : undefined;
  weaver.onLeave(() => {
    const [guarded, unguarded] = guardEnds?.() ?? ['', ''];
    const [open, close] = body.needsFinally ? ['try{', closeTry(body, parent)] : ['', ''];
    opening.pieces = [`{${declarations(body)}${runs}${open}${probe}${guarded}return `];
    weaver.splice.insert(node.end!, `${unguarded}${close}${isArrowBody ? textTag(weaver, parent) : ''}}`);
  });
  if (!body.needsFinally) weaver.wrap(node, beforeReturning(body, shapes.tellCall(body, 'exit()'), node));
  for (const hook of resultHooks(weaver, body, path)) weaver.wrap(node, beforeReturning(body, hook, node));
}

/** The code that reports a call's result. If there is a `value`, it is in the temporary. */
export function resultHooks(weaver: Weaver, body: Body, value?: NodePath, otherwise = 'void 0'): string[] {
  const result = value ? body.temp : otherwise;
  const traced = body.tracedCalls.map((run) => shapes.tellRun(run, `returns(${result})`));
  return [...traced, ...watchedResult(weaver, body, result, value)];
}

function canConstruct(node: t.Node): boolean {
  if (t.isFunctionDeclaration(node) || t.isFunctionExpression(node)) return !node.async && !node.generator;
  return t.isClassMethod(node, { kind: 'constructor' });
}

/** The comma keeps a function from taking the variable's name. */
export function beforeReturning(body: Body, effect: string, value: t.Node): [string, string] {
  const [open, close] = shapes.afterValue(body, effect);
  return isFunctionOrClass(unwrap(value)) || t.isSequenceExpression(value)
    ? [`${open}(0,`, `)${close}`]
    : [open, close];
}

/** A class field's value; or a parameter's default, if it holds a directive or has work on a line of its own. */
function initialiserKind(weaver: Weaver, path: NodePath): 'probed' | 'point' | undefined {
  if (weaver.body) return undefined;
  const { node, parent, key } = path;
  const isDefault = key === 'right' && t.isAssignmentPattern(parent);
  if (!(isDefault || (key === 'value' && isField(parent))) || isFunctionOrClass(unwrap(node)))
    return undefined;
  const isMarked = weaver.marks.all.some(
    ({ written, start, end }) => written && start >= parent.start! && end <= parent.end!,
  );
  if (isMarked) return 'probed';
  if (!isDefault) return isConstant(node) ? 'point' : 'probed';
  const isOnLaterLine =
    node.loc!.start.line > path.findParent((each) => each.isFunction())!.node.loc!.start.line;
  return isOnLaterLine && holdsCall(node) ? 'point' : undefined;
}
