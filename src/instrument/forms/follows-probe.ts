// A step that leaves a call arms every probe. Only a probe that other code can run before needs to look for that,
// and sparing the others the test is what pays for arming calls one by one.
import type { NodePath } from '@babel/traverse';
import * as t from '@babel/types';
import { isWrapper } from './forms.js';

/** Reading it calls nothing. */
const isPlain = (node: t.Node): boolean =>
  t.isIdentifier(node) || t.isThisExpression(node) || (t.isLiteral(node) && !t.isTemplateLiteral(node));

/** It is plain, or it is one of the forms that always end in a probe as an operand. */
const leavesNothingUnseen = (node: t.Node): boolean =>
  isPlain(node) || t.isMemberExpression(node) || t.isBinary(node);

/** Whether the form is a variable that is read with none of the program's code run since the latest probe. */
export function followsProbe(path: NodePath): boolean {
  return path.isIdentifier() && startsAfterProbe(path);
}

function startsAfterProbe(path: NodePath): boolean {
  const { parent, parentPath, key } = path;
  const follows = (earlier: t.Node[]): boolean =>
    earlier.every(leavesNothingUnseen) && startsAfterProbe(parentPath!);
  switch (parent.type) {
    case 'ExpressionStatement':
    case 'ReturnStatement':
    case 'ThrowStatement':
    case 'IfStatement':
    case 'SwitchStatement':
    case 'ArrowFunctionExpression':
      return true;
    case 'ForStatement':
    case 'WhileStatement':
      return key === 'test';
    case 'VariableDeclarator':
      return key === 'init' && parentPath!.key === 0;
    case 'UnaryExpression':
      return follows([]);
    case 'BinaryExpression':
    case 'LogicalExpression':
      return follows(key === 'left' ? [] : [parent.left]);
    case 'ConditionalExpression':
      return follows(key === 'test' ? [] : [parent.test]);
    case 'MemberExpression':
      return (key === 'object' || isPlain(parent.object)) && follows([]);
    case 'AssignmentExpression':
      return key === 'right' && isPlainTarget(parent) && follows([]);
    case 'CallExpression':
    case 'NewExpression':
      return key === 'callee'
        ? follows([])
        : isPlain(parent.callee) && follows(parent.arguments.slice(0, key as number));
    default:
      return isWrapper(parent) && follows([]);
  }
}

/** A setter runs only after the right side, but a getter before it. */
function isPlainTarget({ left, operator }: t.AssignmentExpression): boolean {
  return t.isMemberExpression(left)
    ? operator === '=' && isPlain(left.object) && !left.computed
    : isPlain(left);
}
