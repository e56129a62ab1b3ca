// Which expressions are worth a stop, and which can take a probe at all.
import type { NodePath } from '@babel/traverse';
import * as t from '@babel/types';
import { dottedPath, isConstant, isFunctionOrClass, isMember, isWrapper, withWrappers } from './forms.js';

const STANDARD_GLOBALS = new Set(
  `undefined NaN Infinity globalThis eval isFinite isNaN parseFloat parseInt decodeURI decodeURIComponent
  encodeURI encodeURIComponent Object Function Boolean Symbol Number BigInt Math Date String RegExp Array
  Map Set WeakMap WeakSet WeakRef FinalizationRegistry ArrayBuffer SharedArrayBuffer DataView Atomics JSON
  Promise Reflect Proxy Intl Iterator WebAssembly Error AggregateError EvalError RangeError ReferenceError
  SyntaxError TypeError URIError Int8Array Uint8Array Uint8ClampedArray Int16Array Uint16Array Int32Array
  Uint32Array Float16Array Float32Array Float64Array BigInt64Array BigUint64Array console process Buffer
  global window document URL URLSearchParams TextEncoder TextDecoder fetch setTimeout setInterval
  setImmediate clearTimeout clearInterval queueMicrotask structuredClone require module exports`.split(/\s+/),
);

export const isStandardGlobal = (name: string): boolean => STANDARD_GLOBALS.has(name);

/** Keys under which an identifier is a name being declared or spelled, not a value being read. */
const NAMING_KEYS = new Set(['id', 'label', 'param', 'parameter', 'params', 'local', 'imported', 'exported']);

/** Whether the path is written to, declared or deleted instead of read. */
export function isTarget(path: NodePath): boolean {
  const { parent, parentPath, key, listKey } = withWrappers(path);
  if (NAMING_KEYS.has(listKey ?? (key as string))) return true;
  switch (parent.type) {
    case 'AssignmentExpression':
    case 'AssignmentPattern':
    case 'ForInStatement':
    case 'ForOfStatement':
      return key === 'left';
    case 'UpdateExpression':
    case 'ArrayPattern':
    case 'RestElement':
      return true;
    case 'UnaryExpression':
      return parent.operator === 'delete';
    case 'ObjectProperty':
      return key === 'value' && t.isObjectPattern(parentPath!.parent);
    default:
      return false;
  }
}

function isCallee(path: NodePath): boolean {
  const { key } = withWrappers(path);
  return key === 'callee' || key === 'tag';
}

/** `a?.b` in `a?.b.c`: parentheses around it would end the short circuit early. */
function isInnerChainLink(path: NodePath): boolean {
  if (!path.isOptionalMemberExpression() && !path.isOptionalCallExpression()) return false;
  let link: NodePath = path;
  while (t.isTSNonNullExpression(link.parent)) link = link.parentPath!;
  return link.key === 'object' && t.isOptionalMemberExpression(link.parent) && !link.parent.optional;
}

/** Whether the path is a value that can be put in parentheses and passed through a variable unharmed. */
export function canProbe(path: NodePath): boolean {
  const { node, parent, key } = path;
  // A function would take the variable's name.
  if (!t.isExpression(node) || isWrapper(node) || isFunctionOrClass(node)) return false;
  if (node.type === 'Super') return false;
  if (key === 'quasi' || key === 'meta' || t.isJSXAttribute(parent) || path.listKey === 'children')
    return false;
  if ((key === 'key' || key === 'property') && !('computed' in parent && parent.computed)) return false;
  if (isTarget(path) || isInnerChainLink(path)) return false;
  // A call takes its receiver from the callee's syntax, and `eval` its scope.
  if (isCallee(path) && (node.type === 'Identifier' || isMember(node))) return false;
  if (node.type !== 'Identifier') return true;
  // Spelled out, `{ __proto__ }` would set the prototype.
  if (node.name === '__proto__') return false;
  // `typeof` tolerates an undeclared name; reading it does not.
  return (
    !t.isUnaryExpression(withWrappers(path).parent, { operator: 'typeof' }) || isDeclared(path, node.name)
  );
}

function isDeclared(path: NodePath, name: string): boolean {
  const declaration = path.scope.getBinding(name)?.path;
  return !!declaration && !declaration.find(({ node }) => 'declare' in node && !!node.declare);
}

/** Whether the path is the `a.b` of a longer dotted path, a callee or a target. */
function isPathPrefix(path: NodePath): boolean {
  const { parent, parentPath, key } = withWrappers(path);
  if (key !== 'object' || !isMember(parent) || dottedPath(path.node) === undefined) return false;
  return !parent.computed || isTarget(parentPath!) || isCallee(parentPath!);
}

/** Asked only of paths that `canProbe`. */
export function isInteresting(path: NodePath): boolean {
  const { node } = path;
  switch (node.type) {
    case 'SequenceExpression':
      return false;
    case 'AssignmentExpression':
      return node.operator !== '=';
    case 'Identifier':
      if (STANDARD_GLOBALS.has(node.name) && !path.scope.getBinding(node.name)) return false;
      return !isPathPrefix(path);
    default:
      return !isConstant(node) && !isPathPrefix(path);
  }
}
