// Forms that a framework's compiler reads by their shape, when it gets the instrumented source.
import type { NodePath, Scope } from '@babel/traverse';
import * as t from '@babel/types';
import { dottedPath, unwrap } from './forms.js';

/** Calls of what these modules export are compiled away. */
const MACRO_MODULE = /^next\/(font|dynamic)\b|^styled-jsx\/css$|[./]macro$/;
const BUILD_CONSTANT = /^(process\.(env\.\w+|browser)|import\.meta\.env\.\w+)$/;
/** Next.js drops these from a page's bundle, along with the imports that only they use. */
const SERVER_ONLY = ['getServerSideProps', 'getStaticProps', 'getStaticPaths'];
/** Next.js reads these exports without running the file. */
const SETTING = /^(config|runtime|dynamic|dynamicParams|revalidate|fetchCache|preferredRegion|maxDuration)$/;

function isBuildConstant(form: t.Node): boolean {
  const node = unwrap(form);
  if (t.isUnaryExpression(node))
    return node.operator === 'typeof'
      ? t.isIdentifier(node.argument, { name: 'window' })
      : isBuildConstant(node.argument);
  if (t.isBinary(node)) return isBuildConstant(node.left) && isBuildConstant(node.right);
  return t.isStringLiteral(node) || BUILD_CONSTANT.test(dottedPath(node) ?? '');
}

export function isMacro(scope: Scope, name: string): boolean {
  const declaration = scope.getBinding(name)?.path.parent;
  return t.isImportDeclaration(declaration) && MACRO_MODULE.test(declaration.source.value);
}

/** Whether the form and all that is in it must stay as written. */
export function isReadByBundler({ node, parent, parentPath, key, scope }: NodePath, source: string): boolean {
  // styled-jsx compiles `<style jsx>`.
  if (t.isJSXElement(node)) return t.isJSXIdentifier(node.openingElement.name, { name: 'style' });
  if (t.isCallExpression(node) || t.isTaggedTemplateExpression(node)) {
    const [name = ''] = dottedPath('callee' in node ? node.callee : node.tag)?.split('.') ?? [];
    return isMacro(scope, name);
  }
  if (
    key === 'init' &&
    t.isVariableDeclarator(parent) &&
    t.isExportNamedDeclaration(parentPath!.parentPath!.parent)
  )
    return SETTING.test(dottedPath(parent.id) ?? '') && !t.isFunction(node);
  // A bundler leaves out the module behind a test that it knows to be false.
  const isTest = key === 'test' || (key === 'left' && t.isLogicalExpression(parent));
  return isTest && isBuildConstant(node) && /\b(import|require)\s*\(/.test(source.slice(node.end!));
}

/** What such a function uses from around it is serialised, and sent to the page. */
export function isRemoteFunction(node: t.Node): boolean {
  return (
    t.isFunction(node) &&
    t.isBlockStatement(node.body) &&
    node.body.directives.some(({ value }) => /^use (server|cache)\b/.test(value.value))
  );
}

export function serverOnlyFunction({ scope }: NodePath<t.Program>): t.Function | undefined {
  let found: t.Function | undefined;
  for (const name of SERVER_ONLY)
    t.traverseFast(
      scope.getOwnBinding(name)?.path.node,
      (node) => void (t.isFunction(node) && (found ??= node)),
    );
  return found;
}
