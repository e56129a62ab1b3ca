// Shows the record each call just before it is made: the callee, the receiver and the arguments.
import type { NodePath } from '@babel/traverse';
import * as t from '@babel/types';
import {
  type CallLike,
  dottedPath,
  isConstant,
  isFunctionOrClass,
  isInvocation,
  isMember,
  keyName,
  unwrap,
} from '../forms/forms.js';
import { canProbe, isStandardGlobal } from '../forms/interesting.js';
import { isReadByTools } from '../forms/untouchable.js';
import type { Body, Weaver } from '../weaver.js';
import { literalCode, Operands, tellRecord } from './operands.js';

/** Bundlers read the arguments of these. */
const RESOLVED = /^(require|import\.meta|module\.hot)\b/;
const MUTATORS = {
  array: /^(push|pop|shift|unshift|splice|sort|reverse|fill|copyWithin)$/,
  collection: /^(set|add|delete|clear)$/,
};
const MAX_KEPT = 16;

/** What the rule for calls has put in temporaries, in the course of checking the callee. */
export interface CallParts {
  callee?: string;
  receiver?: string;
}

const rootOf = (callee: t.Node): string => dottedPath(callee)?.split(/\??\./)[0] ?? '';

export class RecordedCall {
  readonly operands: Operands;
  private readonly action: number;

  constructor(
    private readonly weaver: Weaver,
    private readonly path: NodePath<CallLike>,
    private readonly body: Body,
  ) {
    this.operands = new Operands(weaver, path, body);
    const action = weaver.flows!.addCall(weaver.currentSite, path);
    const { arguments: args } = path.node;
    this.action = args.length > MAX_KEPT || args.some((each) => t.isSpreadElement(each)) ? ~action : action;
  }

  /** Undefined unless the file is recorded. `Math` is given no objects. */
  static of(weaver: Weaver, path: NodePath, body: Body): RecordedCall | undefined {
    const { node } = path;
    if (!weaver.flows || !isInvocation(node) || isReadByTools(path)) return undefined;
    const isMath = rootOf(node.callee) === 'Math' && !path.scope.getBinding('Math');
    if (!isMath) return new RecordedCall(weaver, path as NodePath<CallLike>, body);
    return void weaver.flows.addCall(weaver.currentSite, path as NodePath<CallLike>);
  }

  /** Whether the method must be read apart from its call. A global's can be looked up instead, so it keeps its shape. */
  get needsMethod(): boolean {
    const { node, scope } = this.path;
    const root = rootOf(node.callee);
    const isGlobal = root === 'import' || (isStandardGlobal(root) && !scope.getBinding(root));
    return t.isMemberExpression(unwrap(node.callee)) && !isGlobal && this.action >= 0;
  }

  /** For a call whose arguments have been made into a list. */
  hookFor({ callee, receiver }: Required<CallParts>, list: string): string {
    return tellRecord(
      this.body,
      'call',
      this.action < 0 ? ~this.action : this.action,
      callee,
      receiver,
      list,
    );
  }

  /** Puts the hook after the last argument that has any work in it. Gives the hook if there is no argument. */
  addHook(parts: CallParts = {}): string | undefined {
    const { operands, path } = this;
    const all = RESOLVED.test(dottedPath(path.node.callee) ?? '')
      ? []
      : path.node.arguments.slice(0, MAX_KEPT);
    const args = all.map((each) => (t.isSpreadElement(each) ? each.argument : each));
    const names = args.map(
      (each) =>
        literalCode(each) ??
        (isFunctionOrClass(unwrap(each)) || (isConstant(each) && t.isLiteral(each))
          ? '0'
          : operands.temporary()),
    );
    const hook = this.hook(parts, `[${names.join(',')}]`);
    const isKept = (name: string): boolean => this.body.variables.has(name);
    const last = names.findLastIndex(isKept);
    for (const [index, name] of names.entries())
      if (isKept(name)) operands.keep(args[index]!, name, index === last ? hook : undefined);
    if (last >= 0 || !hook) return undefined;
    if (args.length > 0) return void operands.before(args[0]!, hook);
    return hook;
  }

  /** For a hook that must go before the whole form. In a chain, that is the chain. */
  addBefore(hook: string): void {
    let top: NodePath = this.path;
    while (!canProbe(top) && top.key === 'object') top = top.parentPath!;
    if (!canProbe(top) || this.weaver.quiet.has(top.node)) return;
    if (top === this.path) return this.operands.before(top.node, hook);
    this.weaver.splice.insert(top.node.start!, `(${hook},`);
    this.weaver.splice.insert(top.node.end!, ')');
  }

  private hook({ callee: kept }: CallParts, list: string): string | undefined {
    const { operands, body, action } = this;
    const { node } = this.path;
    let callee = unwrap(node.callee);
    const isNew = t.isNewExpression(node) || t.isSuper(callee);
    if (isMember(callee) && !isNew) {
      const [holder, key] = [operands.reading(callee.object), operands.keyOf(callee)];
      if (holder && key && t.isPrivateName(callee.property))
        return tellRecord(body, 'call', action, 'true', holder, list);
      if (holder && key)
        return tellRecord(body, 'callOn', action, holder, key, list, String(t.isSuper(callee.object)));
      const name = (!callee.computed && keyName(callee.property)) || '';
      const [kind] = Object.entries(MUTATORS).find(([, names]) => names.test(name)) ?? [];
      if (kind) return tellRecord(body, 'blind', `"${kind}"`);
    }
    // `(0, lib.f)(x)` is how compilers spell a plain call of an import.
    if (t.isSequenceExpression(callee)) callee = callee.expressions.at(-1)!;
    const code = t.isSuper(callee)
      ? 'new.target'
      : isFunctionOrClass(callee)
        ? 'true'
        : (kept ?? operands.reading(callee));
    return tellRecord(body, 'call', action, code ?? 'void 0', 'void 0', list, ...(isNew ? ['true'] : []));
  }
}
