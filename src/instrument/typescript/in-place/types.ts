// Erases the syntax that only describes types.
import * as t from '@babel/types';
import { isField, isTypeOnly } from '../../forms/forms.js';
import { nextToken } from '../../parse.js';
import { eraseFromClass, eraseFromMember } from './classes.js';
import { lowerEnum } from './enums.js';
import { NeedsBabel, type EditPlan } from './plan.js';

export interface Erasure {
  plan: EditPlan;
  assignsFields: boolean;
  /** Sees each name that stays, and each `this` that is the file's own. */
  onName(node: t.Identifier | t.ThisExpression): void;
  /** Sees each name that is declared in a way that Babel's scopes leave out. */
  onUnscoped(name: string): void;
}

/** A line that starts with one of these would continue the statement before it, once that has lost its type. */
const CONTINUES = /[([`+\-/<]/;

export class TypeEraser {
  private readonly plan: EditPlan;
  private readonly ancestors: t.Node[] = [];

  constructor(private readonly erasure: Erasure) {
    this.plan = erasure.plan;
  }

  visit(node: t.Node): void {
    if (!this.eraseFrom(node)) return;
    this.ancestors.push(node);
    for (const key of t.VISITOR_KEYS[node.type]!) {
      const child = (node as unknown as Record<string, t.Node | (t.Node | null)[] | null | undefined>)[key];
      if (Array.isArray(child)) child.forEach((each) => each && this.visit(each));
      else if (child) this.visit(child);
    }
    this.ancestors.pop();
  }

  /** False if nothing inside the form is left to see. */
  private eraseFrom(node: t.Node): boolean {
    const { plan, erasure } = this;
    const parent = this.ancestors.at(-1)!;
    switch (node.type) {
      case 'Identifier':
        if (node.name === 'this' && t.isFunction(parent)) return (plan.eraseItem(node), false);
        if (node.optional) this.eraseMark(node, '?');
        erasure.onName(node);
        return true;
      case 'ThisExpression':
        if (!this.ancestors.some(bindsThis)) erasure.onName(node);
        return false;
      case 'VariableDeclarator':
        if (node.definite) this.eraseMark(node.id as t.Identifier, '!');
        return true;
      case 'TSTypeAnnotation':
        if (t.isArrowFunctionExpression(parent)) this.eraseReturnType(node);
        else plan.erase(node.start!, node.end!);
        return false;
      case 'TSTypeParameterDeclaration':
        // After `return` or `async`, a line break would end the form.
        if (t.isArrowFunctionExpression(parent) && plan.spansLines(node.start!, plan.after(node.end!, '(')!))
          plan.replace(node.start!, plan.after(node.end!, '(')!, '(');
        else plan.erase(node.start!, node.end!);
        return false;
      case 'TSTypeParameterInstantiation':
        plan.erase(node.start!, node.end!);
        return false;
      case 'TSAsExpression':
      case 'TSSatisfiesExpression':
      case 'TSNonNullExpression':
      case 'TSInstantiationExpression':
        this.eraseSuffix(node, parent);
        return this.visitOnly(node);
      case 'TSTypeAssertion':
        this.erasePrefix(node);
        return this.visitOnly(node);
      case 'ClassDeclaration':
      case 'ClassExpression':
        if (isTypeOnly(node)) break;
        eraseFromClass(plan, node);
        return true;
      case 'TSExpressionWithTypeArguments':
        return false;
      case 'TSEnumDeclaration':
        if (isTypeOnly(node)) break;
        erasure.onUnscoped(node.id.name);
        lowerEnum(plan, node, this.ancestors);
        return false;
      case 'TSParameterProperty':
        for (const name of Object.keys(t.getBindingIdentifiers(node.parameter))) erasure.onUnscoped(name);
        return true;
      case 'ImportDeclaration':
      case 'ExportAllDeclaration':
        return false;
      case 'ExportNamedDeclaration':
        if (!node.declaration) return false;
        // Babel leaves a variable for one that has only types, which other files may pass on.
        if (t.isTSModuleDeclaration(node.declaration) && !node.declaration.declare)
          throw new NeedsBabel('a namespace');
        break;
      case 'TSImportEqualsDeclaration':
        if (node.importKind === 'type') break;
        throw new NeedsBabel(node.type);
      case 'TSModuleDeclaration':
        if (isTypeOnly(node)) break;
        throw new NeedsBabel(node.type);
      case 'ObjectPattern':
      case 'ArrayPattern':
        if (node.optional) throw new NeedsBabel('an optional pattern');
        return true;
      case 'TSExportAssignment':
      case 'Decorator':
      case 'ClassAccessorProperty':
      case 'JSXElement':
      case 'JSXFragment':
        throw new NeedsBabel(node.type);
    }
    if (parent?.type === 'ClassBody') return eraseFromMember(plan, node, erasure.assignsFields);
    if (!isTypeOnly(node)) return true;
    plan.eraseStatement(node);
    return false;
  }

  private visitOnly(node: t.Node & { expression: t.Node }): false {
    this.ancestors.push(node);
    this.visit(node.expression);
    this.ancestors.pop();
    return false;
  }

  private eraseMark({ start, name }: t.Identifier, mark: string): void {
    const end = this.plan.after(start! + name.length, mark);
    if (!end) throw new NeedsBabel('a name with an escape');
    this.plan.erase(end - 1, end);
  }

  /** No line break may come before `=>`, so the parenthesis moves to the end of the type. */
  private eraseReturnType({ start, end }: t.Node): void {
    const { plan } = this;
    if (plan.source[start! - 1] !== ')') throw new NeedsBabel('a space before the type of a result');
    plan.erase(start! - 1, end!);
    plan.insert(end!, ')');
  }

  private eraseSuffix(node: t.Node & { expression: t.Node }, parent: t.Node): void {
    const { plan } = this;
    const { expression, end } = node;
    // `a + b as T * c` groups differently without the type.
    if (t.isBinary(parent) && parent.left === node && (t.isBinary(expression) || t.isUnaryLike(expression)))
      throw new NeedsBabel('a cast between operators');
    plan.erase(expression.end!, end!);
    const endsStatement = this.ancestors.some((each) => each.end === end && t.isStatement(each));
    if (endsStatement && CONTINUES.test(plan.source.charAt(nextToken(plan.source, end!))))
      plan.insert(end!, ';');
  }

  private erasePrefix({ start, expression }: t.TSTypeAssertion): void {
    const { plan } = this;
    const startsBody = this.ancestors.some(
      (each) =>
        (t.isStatement(each) && each.start === start) ||
        t.isExportDefaultDeclaration(each) ||
        (t.isArrowFunctionExpression(each) && each.body.start === start),
    );
    if (startsBody || plan.spansLines(start!, expression.start!)) throw new NeedsBabel('a cast that leads');
    plan.replace(start!, expression.start!, ' ');
  }
}

function bindsThis(node: t.Node): boolean {
  return (t.isFunction(node) && !t.isArrowFunctionExpression(node)) || isField(node) || t.isStaticBlock(node);
}
