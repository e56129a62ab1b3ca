// Finds the assertions and the tests of a test file.
import type { NodePath } from '@babel/traverse';
import * as t from '@babel/types';
import { dottedPath, isInvocation, isMember, unwrap } from '../forms/forms.js';

const ASSERTION = /^(\w+\.)?(assert|expect)(\.|$)/;
const ASSERT_MODULE = /^(node:)?assert(\/strict)?$/;
const TEST =
  /^(\w+\.)?(test|it|specify|before\w*|after\w*)(\.(only|each|for|concurrent|sequential|skipIf|runIf))*$/;
/** These expect their callbacks to fail, at least at first. */
const EXPECTS_FAILURE = /(^|\.)(assert|expect|waitFor|waitUntil|retry|throws|rejects)(\.|$)/;

/** The dotted path that a chain of calls starts with: `expect` for `await expect(a).not.toBe(b)`. */
function firstCallee(wrapped: t.Node): string | undefined {
  const node = unwrap(wrapped);
  if (t.isAwaitExpression(node)) return firstCallee(node.argument);
  if (t.isTaggedTemplateExpression(node)) return dottedPath(node.tag);
  if (isInvocation(node)) return dottedPath(node.callee) ?? firstCallee(node.callee);
  return isMember(node) ? firstCallee(node.object) : undefined;
}

/** Chai's `total(cart).should.equal(3)`. */
function hasShould(node: t.Node): boolean {
  if (isInvocation(node)) return hasShould(node.callee);
  return isMember(node) && (t.isIdentifier(node.property, { name: 'should' }) || hasShould(node.object));
}

function isFromAssert(path: NodePath, name: string): boolean {
  const declaration = path.scope.getBinding(name)?.path;
  if (!declaration) return false;
  const { node, parent } = declaration;
  const [source] = t.isImportDeclaration(parent)
    ? [parent.source]
    : t.isVariableDeclarator(node) && t.isCallExpression(node.init)
      ? node.init.arguments
      : [];
  return t.isStringLiteral(source) && ASSERT_MODULE.test(source.value);
}

export interface TestForms {
  /** `failsTest` is false where something in the file expects the failure. */
  assertions: { path: NodePath; failsTest: boolean }[];
  tests: NodePath[];
}

export function testForms(program: NodePath<t.Program>): TestForms {
  const forms: TestForms = { assertions: [], tests: [] };
  const isExpected = ({ node, parent, key, listKey }: NodePath): boolean =>
    (key === 'block' && !!(parent as t.TryStatement).handler) ||
    (listKey === 'arguments' && t.isFunction(node) && EXPECTS_FAILURE.test(firstCallee(parent) ?? ''));
  program.traverse({
    Expression(path) {
      const { node, parent, key, listKey } = path;
      if (t.isFunction(node) && listKey === 'arguments' && TEST.test(firstCallee(parent) ?? ''))
        forms.tests.push(path);
      const isWhole =
        t.isExpressionStatement(parent) ||
        t.isReturnStatement(parent) ||
        (key === 'body' && t.isFunction(parent));
      const callee = isWhole && firstCallee(node);
      const isCalled = callee && (ASSERTION.test(callee) || isFromAssert(path, callee.split('.', 1)[0]!));
      if (isCalled || (isWhole && hasShould(node)))
        forms.assertions.push({ path, failsTest: !path.findParent(isExpected) });
    },
  });
  return forms;
}
