// Gets at the operands of a call or an assignment, so that the record can see them before it happens.
import type { NodePath } from '@babel/traverse';
import * as t from '@babel/types';
import { PREFIX, RUNTIME } from '../../runtime/contract.js';
import { oneLineJson as literal } from '../../runtime/tracing/trace-record.js';
import { isFunctionOrClass, isMember, keyName, unwrap } from '../forms/forms.js';
import { isStandardGlobal } from '../forms/interesting.js';
import type { Body, Weaver } from '../weaver.js';

/** A call of the recorder's, which a runtime has only while it records. */
export function tellRecord({ frame }: Body, method: string, ...args: (string | number)[]): string {
  return `typeof ${frame}=="object"&&${RUNTIME}.record?.${method}(${[frame, ...args].join(',')})`;
}

export function literalCode(wrapped: t.Node): string | undefined {
  const node = unwrap(wrapped);
  if (t.isStringLiteral(node)) return literal(node.value);
  return t.isNumericLiteral(node) || t.isBooleanLiteral(node) ? String(node.value) : undefined;
}

/** Whether a private name is a field, as opposed to an accessor or a method. */
export function isPrivateField(path: NodePath, name: string): boolean {
  for (let at = path.parentPath; at; at = at.parentPath) {
    const member =
      at.isClassBody() &&
      at.node.body.find((each) => 'key' in each && t.isPrivateName(each.key) && keyName(each.key) === name);
    if (member) return t.isClassPrivateProperty(member);
  }
  return false;
}

/** The operands of one form. Its temporaries are its own until it is left. */
export class Operands {
  constructor(
    private readonly weaver: Weaver,
    private readonly path: NodePath,
    private readonly body: Body,
  ) {
    const held = body.heldOperands;
    weaver.nesting++;
    weaver.onLeave(() => {
      body.heldOperands = held;
      weaver.nesting--;
    });
  }

  temporary(): string {
    const name = `${PREFIX}K${this.body.heldOperands++}`;
    this.body.variables.add(name);
    return name;
  }

  /** Outside whatever the form's own rules will add. */
  around(node: t.Node, open: string, close: string): void {
    this.weaver.splice.insert(node.start!, open);
    this.weaver.onLeave(() => this.weaver.splice.insert(node.end!, { text: close, anchor: node.start! }));
  }

  before(node: t.Node, effect: string): void {
    this.around(node, `(${effect},`, ')');
  }

  /** Keeps the form's value in `name`, and then runs the effect. The comma keeps a function from taking that name. */
  keep(node: t.Node, name: string, effect?: string): string {
    const [open, close] =
      isFunctionOrClass(unwrap(node)) || t.isSequenceExpression(node) ? ['(0,', ')'] : ['', ''];
    this.around(node, `(${name}=${open}`, `${close}${effect ? `,${effect},${name}` : ''})`);
    return name;
  }

  /** Code that gives the form's value again, however late, if there can be such. */
  constant(wrapped: t.Node): string | undefined {
    const node = unwrap(wrapped);
    if (t.isThisExpression(node) || t.isSuper(node)) return 'this';
    const binding = t.isIdentifier(node) ? this.path.scope.getBinding(node.name) : undefined;
    return (
      literalCode(node) ??
      (binding?.constant && binding.kind !== 'module' ? binding.identifier.name : undefined)
    );
  }

  /** Code that reads the form without running any of the program's, if there can be such. It gives undefined at a getter. */
  reading(wrapped: t.Node): string | undefined {
    const node = unwrap(wrapped);
    if (t.isIdentifier(node)) {
      const kind = this.path.scope.getBinding(node.name)?.kind;
      if (kind === 'module') return this.weaver.names?.read(node.name) ?? node.name;
      return kind || isStandardGlobal(node.name) ? node.name : undefined;
    }
    if (isMember(node)) return this.readingPart(node);
    const isCall = t.isCallExpression(node) || t.isOptionalCallExpression(node);
    if (
      !isCall ||
      !isMember(node.callee) ||
      this.keyOf(node.callee) !== '"get"' ||
      node.arguments.length !== 1
    )
      return this.constant(node);
    const [holder, key] = [this.reading(node.callee.object), this.reading(node.arguments[0]!)];
    return holder && key && `${RUNTIME}.record.peek(${holder},${key},true)`;
  }

  keyOf({ computed, property }: t.MemberExpression | t.OptionalMemberExpression): string | undefined {
    return computed ? this.reading(property) : literal(keyName(property)!);
  }

  private readingPart(node: t.MemberExpression | t.OptionalMemberExpression): string | undefined {
    const [holder, key] = [this.reading(node.object), this.keyOf(node)];
    if (!t.isPrivateName(node.property)) return holder && key && `${RUNTIME}.record.peek(${holder},${key})`;
    const name = keyName(node.property)!;
    return holder && isPrivateField(this.path, name)
      ? `(${hasPrivate(holder, name)}?${holder}.${name}:void 0)`
      : undefined;
  }
}

export function hasPrivate(holder: string, name: string): string {
  return `(typeof ${holder}=="object"?${holder}:typeof ${holder}=="function")&&${name} in ${holder}`;
}
