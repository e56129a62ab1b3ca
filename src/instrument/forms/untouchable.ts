// Forms that other tools, or the language, read by their shape.
import type { NodePath } from '@babel/traverse';
import * as t from '@babel/types';
import { dottedPath, isInvocation, isTypeOnly, unwrap, withWrappers } from './forms.js';

/** Test runners lift these above the imports, and check what their factories refer to. */
const HOISTED_CALL = /^(jest|vi|vitest)\.(mock|unmock|deepUnmock|hoisted|(en|dis)ableAutomock)$/;
/** Bundlers resolve the arguments of these. */
const RESOLVED_CALL = /^(require(\.\w+)?|import\.meta\.(glob|resolve|hot\??\.accept\w*))$/;
const EXPORTS = /^(module\.)?exports$/;

/** Whether the form and all that is in it stay as written. */
export function isUntouchable(path: NodePath): boolean {
  const { node, parent } = path;
  // Each name that a probe reads would be looked up on the object first.
  if (path.key === 'body' && parent.type === 'WithStatement') return true;
  switch (node.type) {
    case 'TSEnumDeclaration':
    case 'Decorator':
    case 'ImportDeclaration':
    case 'ExportAllDeclaration':
      return true;
    case 'ExportNamedDeclaration':
      return !node.declaration || isTypeOnly(node);
    case 'FunctionDeclaration':
    case 'FunctionExpression':
      return node.body.directives[0]?.value.value === 'use asm';
    case 'AwaitExpression':
      return isHoistedCall(node.argument);
    case 'CallExpression':
      return isHoistedCall(node) || definesExport(node);
    case 'NewExpression':
      return isAssetUrl(node);
    default:
      return node.type !== 'Identifier' && isTypeOnly(node);
  }
}

function calleeOf(node: t.Node): string {
  return (isInvocation(node) && dottedPath(node.callee)) || '';
}

function isHoistedCall(node: t.Node): boolean {
  return HOISTED_CALL.test(calleeOf(node));
}

/** Node finds a CommonJS file's named exports by scanning its text for a few patterns. */
function definesExport(node: t.Node): boolean {
  if (!t.isCallExpression(node)) return false;
  const callee = calleeOf(node);
  const [first] = node.arguments;
  if (callee === 'Object.defineProperty') return !!first && EXPORTS.test(dottedPath(first) ?? '');
  if (/(^|\.)__export(Star)?$/.test(callee)) return !!first && calleeOf(first) === 'require';
  return false;
}

/** `new URL('./x', import.meta.url)`, alone or as a worker's script. */
function isAssetUrl(node: t.Node | undefined): boolean {
  if (!t.isNewExpression(node)) return false;
  const [first, second] = node.arguments;
  if (/^(Shared)?Worker$/.test(calleeOf(node))) return isAssetUrl(first);
  return (
    calleeOf(node) === 'URL' && t.isLiteral(first) && !!second && dottedPath(second) === 'import.meta.url'
  );
}

/** Whether the expression itself must keep its shape, though functions inside it may be probed. */
export function isReadByTools(path: NodePath): boolean {
  const { node } = path;
  const { parent, parentPath, key, listKey } = withWrappers(path);
  if (t.isTemplateLiteral(node) || t.isBinaryExpression(node)) {
    const isSpecifier = listKey === 'arguments' ? RESOLVED_CALL.test(calleeOf(parent)) : key === 'source';
    if (isSpecifier) return true;
  }
  if (t.isObjectProperty(parent) && key === 'value') return isExportsValue(parentPath!.parentPath!);
  return isExportsValue(path);
}

/** The right side of `module.exports = { a, b }` or `module.exports = require('./x')`. */
function isExportsValue({ node, parent, key }: NodePath): boolean {
  if (key !== 'right' || !t.isAssignmentExpression(parent)) return false;
  if (dottedPath(parent.left) !== 'module.exports') return false;
  return t.isObjectExpression(node) || calleeOf(unwrap(node)) === 'require';
}
