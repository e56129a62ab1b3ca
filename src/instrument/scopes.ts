// Babel's analysis of a file's scopes.
import babelTraverse, { type Binding, type NodePath } from '@babel/traverse';
import * as t from '@babel/types';

// Babel 7 is CommonJS, and its default export arrives wrapped under Node but not under a bundler.
const traverse = babelTraverse.default ?? babelTraverse;

function analysed(file: t.File): NodePath<t.Program> {
  let program!: NodePath<t.Program>;
  traverse(file, {
    Program(path) {
      program = path;
      path.stop();
    },
  });
  return program;
}

let bindingMethods: Binding | undefined;

function methodsOfBindings(): Binding {
  const declaration = t.variableDeclaration('var', [t.variableDeclarator(t.identifier('a'))]);
  return Object.getPrototypeOf(analysed(t.file(t.program([declaration]))).scope.getBinding('a')) as Binding;
}

/** Babel searches all of a variable's uses before it adds one, which takes minutes in a large file. */
function withoutSearch(
  add: (path: NodePath) => void,
  list: 'referencePaths' | 'constantViolations',
): typeof add {
  return function (this: Binding, path) {
    const known = this[list];
    // A repeat comes at once. If Babel stops keeping this list, it is merely slow again.
    if (!(known?.length > 1)) return add.call(this, path);
    this[list] = [known.pop()!];
    add.call(this, path);
    known.push(...this[list]);
    this[list] = known;
  };
}

/** The root path, with its scopes analysed. */
export function programPath(file: t.File): NodePath<t.Program> {
  const methods = (bindingMethods ??= methodsOfBindings());
  const { reference, reassign } = methods;
  methods.reference = withoutSearch(reference, 'referencePaths');
  methods.reassign = withoutSearch(reassign, 'constantViolations');
  try {
    return analysed(file);
  } finally {
    Object.assign(methods, { reference, reassign });
  }
}
