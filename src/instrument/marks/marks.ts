// Finds the form that each directive, or each name given by an option, marks.
import type { NodePath } from '@babel/traverse';
import * as t from '@babel/types';
import type { EncodedMark } from '../../runtime/contract.js';
import { type DirectiveName, traitsOf } from '../../runtime/directives.js';
import { Lines } from '../../runtime/files/lines.js';
import type { Span } from '../../runtime/files/source-file.js';
import { isField, isFunctionOrClass, qualifiedName, unwrap } from '../forms/forms.js';
import { nextToken } from '../parse.js';
import { InstrumentError, type Problem, problemAt } from '../problem.js';
import { type Directive, readDirective } from './read-directive.js';
import { testForms } from './test-forms.js';

export interface Mark extends EncodedMark, Directive {
  id: number;
  /** False for a mark made by an option. */
  written: boolean;
  /** Its form is, or declares, a function or a class. */
  isCallable: boolean;
}

/** A source's mark in compiled code: where its form may start, or failing that, the outermost pieces of it. */
export interface PlacedMark extends Mark {
  starts: number[];
  parts: Span[];
}

/** Functions to mark as if with `#dbg`, each by its name or a line; `null` marks each top-level statement. */
export type Targets = (string | null)[];

export class Marks {
  readonly all: Mark[] = [];
  readonly warnings: Problem[] = [];
  /** Functions, static blocks and class fields: each call is a run. */
  readonly onCall = new Map<t.Node, Mark[]>();
  /** Statements and expressions: each entry is a run. */
  readonly onEntry = new Map<t.Node, Mark[]>();
  /** Where `#break` stops: after an expression, or before a statement. */
  readonly breaks = new Map<t.Node, Mark[]>();

  /** Expressions whose throw a mark wants to see. */
  readonly onThrow = new Map<t.Node, Mark[]>();
  /** The same for functions, and for statements that have no value. */
  readonly onFailure = new Map<t.Node, Mark[]>();
  /** The marks that want to see throws, each with the place where it does. */
  readonly catching = new Map<Mark, t.Node>();

  constructor(
    private readonly source: string,
    private readonly filename: string,
  ) {}

  addDirectives(program: NodePath<t.Program>, comments: t.Comment[]): void {
    const found = comments.flatMap((comment) => {
      const { directive, warning, error } = readDirective(comment.value, this.filename);
      if (error) throw this.error(comment.start!, error);
      if (warning) this.warnings.push(problemAt(this.source, comment.start!, warning));
      return directive ? [{ directive, comment }] : [];
    });
    if (found.length === 0) return;

    const lines = new Lines(this.source);
    const startingAt = new Map<number, NodePath>();
    const startingOnLine = new Map<number, NodePath>();
    program.traverse({
      enter(path) {
        const start = path.node.start!;
        if (isMarkable(path) && !startingAt.has(start)) startingAt.set(start, path);
        const isBody = path.isBlockStatement() && !path.inList;
        const { line } = lines.position(start);
        // A callback counts only if the comment stands inside it.
        const opensHere = path.isFunction() && lines.position(path.node.end!).line > line;
        if (isBody || !(path.isStatement() || 'key' in path.node || opensHere)) return;
        if (!startingOnLine.has(line)) startingOnLine.set(line, path);
      },
    });

    for (const { directive, comment } of found) {
      const at = comment.start!;
      const { line } = lines.position(at);
      const trails = comment.type === 'CommentLine' && nextToken(this.source, lines.offset(line)) < at;
      const form = trails ? startingOnLine.get(line) : startingAt.get(nextToken(this.source, comment.end!));
      if (form) this.add(form, directive, at, true);
      else if (trails)
        throw this.error(at, `#${directive.kind} follows code, but no statement starts on this line`);
      else throw this.error(at, `#${directive.kind} has no expression, statement or function after it`);
    }
  }

  /** Marks the compiled forms, as the source's directives say. */
  addCompiled(program: NodePath<t.Program>, marks: PlacedMark[]): void {
    const forms = new Map<number, NodePath[]>();
    program.traverse({
      enter(path) {
        if (isMarkable(path) && !forms.get(path.node.start!)?.push(path)) forms.set(path.node.start!, [path]);
      },
    });
    for (const { kind, condition, starts, parts, at, written, isCallable, isTest } of marks) {
      // A compiler may map a line of its own, such as `exports.f = f`, to the same place.
      const [whole] = starts
        .flatMap((start) => forms.get(start)?.[0] ?? [])
        .filter(({ node }) => !!functionOrClassOf(node) === !!isCallable)
        .filter(
          ({ node }) =>
            parts.length === 0 || parts.some((part) => part.start < node.end! && part.end > node.start!),
        )
        .sort((a, b) => size(b.node) - size(a.node));
      const pieces = parts.flatMap(
        ({ start, end }) => forms.get(start)?.find(({ node }) => node.end === end) ?? [],
      );
      for (const form of whole ? [whole] : pieces) this.add(form, { kind, condition, isTest }, at, written);
    }
  }

  addTargets(program: NodePath<t.Program>, targets: Targets, kind: DirectiveName = 'dbg'): void {
    for (const target of new Set(targets)) {
      const forms =
        target === null
          ? program.get('body')
          : /^\d+$/.test(target)
            ? [this.functionAt(program, Number(target))]
            : this.functionsNamed(program, target);
      for (const form of forms) this.add(form, { kind }, form.node.start!, false);
    }
  }

  /** `stops` makes a test's failure a stop. */
  addTests(program: NodePath<t.Program>, stops: boolean): void {
    const { assertions, tests } = testForms(program);
    const add = (path: NodePath, kind: Mark['kind']): void =>
      this.add(path, { kind, isTest: true }, path.node.start!, false);
    for (const { path, failsTest } of assertions) add(path, stops && failsTest ? 'assert!' : 'assert');
    if (stops) for (const path of tests) add(path, 'break!');
  }

  /** The first function that starts on the line, or else the innermost around it. */
  private functionAt(program: NodePath<t.Program>, line: number): NodePath {
    const around: NodePath[] = [];
    program.traverse({
      Function(path) {
        const { start, end } = path.node.loc!;
        if (start.line <= line && line <= end.line) around.push(path);
      },
    });
    const found = around.find(({ node }) => node.loc!.start.line === line) ?? around.at(-1);
    if (!found)
      throw new InstrumentError('mark', this.filename, { message: 'this line is in no function', line });
    return found;
  }

  private functionsNamed(program: NodePath<t.Program>, wanted: string): NodePath[] {
    const matches: NodePath[] = [];
    const names = new Set<string>();
    program.traverse({
      enter(path) {
        const name = isFunctionOrClass(path.node) && qualifiedName(path);
        if (!name) return;
        names.add(name);
        if (name === wanted || name.endsWith(`.${wanted}`)) matches.push(path);
      },
    });
    if (matches.length > 0) return matches;
    const similar = [...names].filter((name) =>
      name.toLowerCase().includes(wanted.toLowerCase().slice(0, 4)),
    );
    const offered = similar.length > 0 ? similar : [...names];
    const hint =
      offered.length > 0
        ? ` (it has ${offered.slice(0, 8).join(', ')}${offered.length > 8 ? ', …' : ''})`
        : '';
    throw new InstrumentError('mark', this.filename, { message: `no function is named "${wanted}"${hint}` });
  }

  private add(
    path: NodePath,
    directive: Directive & Pick<Mark, 'isTest'>,
    at: number,
    written: boolean,
  ): void {
    const { node } = path;
    const form =
      path.key === 'body' && path.isBlockStatement() && t.isFunction(path.parent) ? path.parent : node;
    const callable = functionOrClassOf(form);
    const span = { start: form.start!, end: form.end!, at };
    const mark = { ...directive, ...span, id: this.all.length, written, isCallable: !!callable };
    this.all.push(mark);

    const { watches, hasRuns } = traitsOf(mark);
    if (watches === 'throws' && hasRuns) this.catching.set(mark, form);
    if (watches === 'throws' && !hasRuns) {
      const members = t.isClass(callable)
        ? callable.body.body.map((each) => functionOrClassOf(each) ?? each)
        : [];
      const place = callable ?? (t.isThrowStatement(form) ? form : unwrap(valueOf(form) ?? form));
      const isValue = t.isExpression(place) && !callable;
      for (const each of [place, ...members]) append(isValue ? this.onThrow : this.onFailure, each, mark);
      this.catching.set(mark, place);
    } else if (watches === 'result') {
      const places = t.isFunction(callable) ? returnsOf(callable) : [breakPlace(form)];
      for (const place of places) append(this.breaks, place, mark);
    } else if (callable) {
      const members = t.isClass(callable) ? callable.body.body : [callable];
      for (const member of members) append(this.onCall, functionOrClassOf(member) ?? member, mark);
    } else if (t.isStaticBlock(form)) append(this.onCall, form, mark);
    else append(this.onEntry, t.isStatement(form) ? form : unwrap(valueOf(form) ?? form), mark);
  }

  private error(offset: number, message: string): InstrumentError {
    return new InstrumentError('mark', this.filename, problemAt(this.source, offset, message));
  }
}

function size({ start, end }: t.Node): number {
  return end! - start!;
}

function append(marks: Map<t.Node, Mark[]>, node: t.Node, mark: Mark): void {
  marks.set(node, [...(marks.get(node) ?? []), mark]);
}

function isMarkable({ node }: NodePath): boolean {
  return (
    t.isStatement(node) ||
    t.isExpression(node) ||
    t.isFunction(node) ||
    t.isStaticBlock(node) ||
    !!valueOf(node)
  );
}

/** The expression that gives a form its value: its initialiser, returned value, test or expression. */
function valueOf(node: t.Node): t.Node | null | undefined {
  if (isField(node) || t.isObjectProperty(node)) return node.value;
  switch (node.type) {
    case 'ExportNamedDeclaration':
    case 'ExportDefaultDeclaration':
      return (
        node.declaration &&
        (t.isVariableDeclaration(node.declaration) ? valueOf(node.declaration) : node.declaration)
      );
    case 'VariableDeclaration':
      return node.declarations.findLast(({ init }) => init)?.init;
    case 'VariableDeclarator':
      return node.init;
    case 'ExpressionStatement':
    case 'TSExportAssignment':
      return t.isAssignmentExpression(node.expression, { operator: '=' })
        ? node.expression.right
        : node.expression;
    case 'ReturnStatement':
    case 'ThrowStatement':
    case 'SpreadElement':
      return node.argument;
    case 'IfStatement':
    case 'WhileStatement':
    case 'DoWhileStatement':
    case 'ForStatement':
      return node.test;
    case 'SwitchStatement':
      return node.discriminant;
    case 'ForInStatement':
    case 'ForOfStatement':
    case 'AssignmentPattern':
      return node.right;
    case 'LabeledStatement':
      return valueOf(node.body);
    default:
      return undefined;
  }
}

/** The function or class that the form is, or declares. */
function functionOrClassOf(form: t.Node): t.Function | t.Class | undefined {
  const declaration = t.isExportNamedDeclaration(form) ? form.declaration : form;
  if (t.isVariableDeclaration(declaration) && declaration.declarations.length > 1) return undefined;
  const value = unwrap(valueOf(form) ?? form);
  return isFunctionOrClass(value) ? value : undefined;
}

function breakPlace(form: t.Node): t.Node {
  const value = unwrap(valueOf(form) ?? form);
  if (t.isExpression(value) && !isFunctionOrClass(value)) return value;
  const body = t.isTryStatement(form) ? form.block : form;
  const [first] = t.isBlockStatement(body) || t.isStaticBlock(body) ? body.body : [];
  return first ? firstToRun(first) : form;
}

/** `try` and blocks are not places to stop; what is first inside them is. */
function firstToRun(statement: t.Statement): t.Node {
  return t.isTryStatement(statement) || t.isBlockStatement(statement) ? breakPlace(statement) : statement;
}

/** Each returned value; for a function that returns nothing, its first statement. */
function returnsOf({ body }: t.Function): t.Node[] {
  if (!t.isBlockStatement(body)) return [unwrap(body)];
  const places: t.Node[] = [];
  t.traverseFast(body, (node) => {
    if (t.isReturnStatement(node)) places.push(breakPlace(node));
    return t.isFunction(node) ? t.traverseFast.skip : undefined;
  });
  return places.length > 0 ? places : [breakPlace(body)];
}
