// Class fields as `useDefineForClassFields: false` has them: assignments in the constructor, after its
// parameter properties. Babel's own transform would also turn private names into WeakMaps.
import type { NodePath, PluginObj } from '@babel/core';
import * as t from '@babel/types';
import { babelLibrary } from '../babel-library.js';

interface ClassFeatures {
  injectInitialization(
    path: NodePath<t.Class>,
    constructor: NodePath | undefined,
    nodes: t.Statement[],
  ): void;
}

function moveFields(path: NodePath<t.Class>): void {
  const members = path.get('body.body');
  const assignments: t.Statement[] = [];
  for (const member of members) {
    if (!member.isClassProperty() || member.node.declare) continue;
    const { key, computed, value, static: isStatic } = member.node;
    if (value && isStatic) continue;
    if (value) {
      const target = t.memberExpression(t.thisExpression(), key, computed || !t.isIdentifier(key));
      assignments.push(t.expressionStatement(t.assignmentExpression('=', target, value)));
    }
    member.remove();
  }
  if (assignments.length === 0) return;
  const { injectInitialization } = babelLibrary(
    '@babel/helper-create-class-features-plugin',
  ) as ClassFeatures;
  injectInitialization(
    path,
    members.find((member) => member.isClassMethod({ kind: 'constructor' })),
    assignments,
  );
}

export function assignedFields(): PluginObj {
  return { visitor: { Program: (program) => program.traverse({ Class: moveFields }) } };
}
