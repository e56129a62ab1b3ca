// A private name belongs to one evaluation of a class, so new methods could not read an old instance.
// In a redefined class each private name is therefore a symbol, whose accessor finds the real field.
//
//   this.#n + this.#m()  =>  this[L.slot("A#n")] + this[L.slot("A#m")]()
import * as t from '@babel/types';
import { SNIPPET } from '../../runtime/contract.js';
import { isMember } from '../forms/forms.js';
import { nextToken } from '../parse.js';
import type { Weaver } from '../weaver.js';
import { fieldList } from './definitions.js';

function privateNames({ body }: t.Class): string[] {
  return body.body.flatMap((member) =>
    t.isClassPrivateProperty(member) || t.isClassPrivateMethod(member) ? member.key.id.name : [],
  );
}

export function sharePrivateNames({ source, splice }: Weaver, className: string, outer: t.Class): void {
  const slot = ({ id }: t.PrivateName): string => `${SNIPPET}.slot("${className}#${id.name}")`;
  const rewrite = (root: t.Class, names: string[]): void =>
    void t.traverseFast(root.body, (node) => {
      const isShared = (name: t.Node): name is t.PrivateName =>
        t.isPrivateName(name) && names.includes(name.id.name);
      if (t.isClass(node)) {
        rewrite(
          node,
          names.filter((name) => !privateNames(node).includes(name)),
        );
        return t.traverseFast.skip;
      }
      if (isMember(node) && isShared(node.property)) {
        const operator = node.optional ? '?.' : '';
        splice.replace(nextToken(source, node.object.end!), node.end!, `${operator}[${slot(node.property)}]`);
      } else if (t.isBinaryExpression(node) && isShared(node.left))
        splice.replace(node.left.start!, node.left.end!, slot(node.left));
      else if (t.isClassPrivateMethod(node) && isShared(node.key)) {
        splice.insert(node.start!, ';');
        splice.replace(node.key.start!, node.key.end!, `[${slot(node.key)}]`);
      }
      return undefined;
    });

  const fields = fieldList(outer, source);
  if (fields)
    splice.prepend(outer.body.start! + 1, `static{${SNIPPET}.shareFields(this,"${className}",${fields})}`);
  rewrite(outer, privateNames(outer));
}
