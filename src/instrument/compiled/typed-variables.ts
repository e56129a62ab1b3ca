// The variables in code that the user has typed. Babel loads only when this is asked.
import type * as Parser from '@babel/parser';
import type { NodePath, Visitor } from '@babel/traverse';
import { babelLibrary } from '../babel-library.js';
import { ignore } from '../../runtime/ignore.js';

export interface VariableUse {
  name: string;
  start: number;
  /** The code does not declare it. */
  isFree: boolean;
  isShorthand: boolean;
  isTypeOf: boolean;
}

function isShorthand({ parent, parentPath, key }: NodePath): boolean {
  if (parent.type === 'AssignmentPattern' && key === 'left') return isShorthand(parentPath!);
  return parent.type === 'ObjectProperty' && parent.shorthand;
}

/** In order. There are none in code that does not parse. */
export function variablesIn(code: string): VariableUse[] {
  const { parse } = babelLibrary('@babel/parser') as typeof Parser;
  const { default: traverse } = babelLibrary('@babel/traverse') as {
    default(file: unknown, visitor: Visitor): void;
  };
  const uses: VariableUse[] = [];
  try {
    traverse(
      parse(code, {
        allowAwaitOutsideFunction: true,
        allowImportExportEverywhere: true,
        errorRecovery: true,
      }),
      {
        Identifier(path) {
          const { node, parent, key } = path;
          const isName = (key === 'key' || key === 'property') && !('computed' in parent && parent.computed);
          if (isName || key === 'label' || key === 'meta' || parent.type === 'PrivateName') return;
          const isFree = !path.scope.getBinding(node.name);
          const isTypeOf = parent.type === 'UnaryExpression' && parent.operator === 'typeof';
          uses.push({
            name: node.name,
            start: node.start!,
            isFree,
            isShorthand: isShorthand(path),
            isTypeOf,
          });
        },
      },
    );
  } catch (error) {
    ignore(error);
    return [];
  }
  return uses.sort((a, b) => a.start - b.start);
}
