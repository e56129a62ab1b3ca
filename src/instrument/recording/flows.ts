// Describes where each form takes its value from, once all the sites have their numbers.
import type { NodePath, Scope } from '@babel/traverse';
import * as t from '@babel/types';
import type { Flow, Flows } from '../../runtime/files/flows.js';
import { isConstant, isFunctionOrClass, isMember, keyName, unwrap } from '../forms/forms.js';

type Later = () => Flow;

/** The parts of a larger literal are not followed. */
const MAX_PARTS = 100;

export class FlowTable {
  private readonly sites = new Map<t.Node, [id: number, scope: Scope]>();
  private readonly calls = new Map<t.Node, number>();
  private readonly variables = new Map<number, Later>();
  private readonly actions: [site: number, Later][] = [];

  addSite({ node, parentPath }: NodePath, id: number): void {
    this.sites.set(node, [id, parentPath!.scope]);
  }

  /** `whole` is what the target gets, which may be a pattern that holds the name. */
  addVariable(id: number, name: t.Node, target: t.Node, scope: Scope, whole: Later): void {
    this.variables.set(id, () => this.within(target, name, whole(), scope) ?? null);
  }

  addAction(site: number, flow: Later): number {
    return this.actions.push([site, flow]) - 1;
  }

  addCall(
    site: number,
    { node, scope }: NodePath<t.CallExpression | t.OptionalCallExpression | t.NewExpression>,
  ): number {
    const callee = unwrap(node.callee);
    const spread = node.arguments.findIndex((each) => t.isSpreadElement(each));
    const action = this.addAction(site, () => [
      'call',
      isMember(callee) ? this.of(callee.object, scope) : null,
      (isMember(callee) && !callee.computed && keyName(callee.property)) || '',
      node.arguments.slice(0, spread < 0 ? MAX_PARTS : spread).map((each) => this.of(each, scope)),
    ]);
    this.calls.set(node, action);
    return action;
  }

  of(wrapped: t.Node | null | undefined, scope: Scope): Flow {
    if (!wrapped) return ['literal'];
    const node = unwrap(wrapped);
    const site = this.sites.get(node);
    return site ? ['at', site[0]] : this.inside(node, scope);
  }

  /** Of an assignment or an update whose new value is its own. */
  after(node: t.Node): Flow {
    const site = this.sites.get(node);
    return site ? ['after', site[0]] : null;
  }

  variable(name: string, scope: Scope): Flow {
    const block = scope.getBinding(name)?.scope.block;
    return block ? ['variable', name, block.start!, block.end!] : null;
  }

  private inside(node: t.Node, scope: Scope): Flow {
    const of = (part: t.Node | null | undefined): Flow => this.of(part, scope);
    if (t.isStringLiteral(node) || t.isNumericLiteral(node) || t.isBooleanLiteral(node))
      return ['literal', node.value];
    if (t.isUnaryExpression(node, { operator: '-' }) && t.isNumericLiteral(node.argument))
      return ['literal', -node.argument.value];
    if (isConstant(node) || isFunctionOrClass(node)) return ['literal'];
    if (isMember(node))
      return ['get', of(node.object), node.computed ? of(node.property) : keyName(node.property)!];
    if (this.calls.has(node)) return ['result', this.calls.get(node)!];
    switch (node.type) {
      case 'Identifier':
        return this.variable(node.name, scope);
      case 'ThisExpression':
        return ['this'];
      case 'ConditionalExpression':
        return ['any', [of(node.consequent), of(node.alternate)]];
      case 'LogicalExpression':
        return ['any', [of(node.right), of(node.left)]];
      case 'SequenceExpression':
        return of(node.expressions.at(-1));
      case 'AssignmentExpression':
        return /^(\|\||&&|\?\?)?=$/.test(node.operator) ? ['any', [of(node.right)]] : null;
      case 'AwaitExpression':
        return ['await', of(node.argument)];
      case 'ObjectExpression':
        return [
          'made',
          node.properties.slice(-MAX_PARTS).flatMap((part): [string | null, Flow][] => {
            if (t.isSpreadElement(part)) return [[null, of(part.argument)]];
            return t.isObjectProperty(part) && !part.computed
              ? [[keyName(part.key) ?? '', of(part.value)]]
              : [];
          }),
        ];
      case 'ArrayExpression': {
        const spread = node.elements.findIndex((each) => t.isSpreadElement(each));
        const fixed = node.elements
          .slice(0, spread < 0 ? MAX_PARTS : spread)
          .map((each, index): [string, Flow] => [String(index), of(each)]);
        return spread === 0
          ? ['made', [[null, of((node.elements[0] as t.SpreadElement).argument)]]]
          : ['made', fixed];
      }
      default:
        return null;
    }
  }

  /** The flow of `name`, if the target holds it. */
  private within(target: t.Node | null, name: t.Node, whole: Flow, scope: Scope): Flow | undefined {
    if (!target || target === name) return target ? whole : undefined;
    const first = (parts: [t.Node | null, Flow][]): Flow | undefined =>
      parts.map(([part, flow]) => this.within(part, name, flow, scope)).find((flow) => flow !== undefined);
    if (t.isTSParameterProperty(target)) return first([[target.parameter, whole]]);
    if (t.isAssignmentPattern(target))
      return first([
        [target.left, t.isIdentifier(target.left) ? ['any', [whole, this.of(target.right, scope)]] : whole],
      ]);
    if (t.isArrayPattern(target))
      return first(target.elements.map((each, index) => [each, ['get', whole, String(index)]]));
    if (!t.isObjectPattern(target)) return undefined;
    return first(
      target.properties
        .filter((each) => t.isObjectProperty(each))
        .map(({ key, value, computed }) => [
          value,
          ['get', whole, computed ? this.of(key, scope) : keyName(key)!],
        ]),
    );
  }

  encode(): Flows {
    const known = (pairs: [number, Flow][]): Record<number, Flow> =>
      Object.fromEntries(pairs.filter(([, flow]) => flow));
    return {
      sites: known(Array.from(this.sites, ([node, [id, scope]]) => [id, this.inside(node, scope)])),
      variables: known(Array.from(this.variables, ([id, flow]) => [id, flow()])),
      actions: this.actions.map(([site, flow]) => [site, flow()]),
    };
  }
}
