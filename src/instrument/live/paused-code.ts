// Rewrites code that is evaluated at a stop, for what V8 cannot do there: declarations that last, `await`,
// `import()`, and the names of a module.
//
//   const n = await count(); n + $1   =>   void (KEPT.n = await count()); RESULT(KEPT.n + KEPT.$1)
import { parse } from '@babel/parser';
import type { NodePath } from '@babel/traverse';
import * as t from '@babel/types';
import { isFunctionOrClass } from '../forms/forms.js';
import { Splice } from '../splice.js';
import { programPath } from '../scopes.js';
import { ignore } from '../../runtime/ignore.js';

export interface PausedSurroundings {
  /** Code for the object that holds what evaluations have declared. */
  kept: string;
  /** Code that stands for a name which the evaluation does not declare, or for `import` or `import.meta`. */
  replacement(name: string): string | undefined;
  /** Whether the paused frame has a variable of that name. */
  isVariable(name: string): boolean;
  /** What goes around the last expression. */
  result(awaits: boolean): [string, string];
}

export interface Rewritten {
  code: string;
  declared: string[];
  awaits: boolean;
}

function analyse(code: string): NodePath<t.Program> | undefined {
  try {
    return programPath(
      parse(code, {
        allowAwaitOutsideFunction: true,
        allowSuperOutsideMethod: true,
        allowNewTargetOutsideFunction: true,
        createImportExpressions: true,
        createParenthesizedExpressions: true,
        // For `import.meta`, and the private names of the paused class.
        errorRecovery: true,
      }),
    );
  } catch (error) {
    // V8 has the better message.
    ignore(error);
    return undefined;
  }
}

const namesOf = (node: t.Node): string[] => Object.keys(t.getOuterBindingIdentifiers(node));

/** One that would hide a variable of the frame lasts only for its own evaluation. */
function lastingDeclarations(body: t.Statement[], { isVariable }: PausedSurroundings): t.Statement[] {
  return body.filter((node) => {
    if (!t.isDeclaration(node) || t.isImportDeclaration(node) || t.isExportDeclaration(node)) return false;
    const taken = namesOf(node).find(isVariable);
    if (taken && node === body.at(-1))
      throw new Error(`${taken} is a variable here already; assign to it, or choose another name`);
    return !taken;
  });
}

function assignInstead(splice: Splice, node: t.Statement, kept: string): void {
  if (!t.isVariableDeclaration(node)) {
    splice.insert(node.start!, `void(${kept}.${namesOf(node)[0]}=`);
    splice.insert(node.end!, ');');
    return;
  }
  splice.replace(node.start!, node.start! + node.kind.length, 'void(');
  for (const { id, init } of node.declarations) {
    if (!init) splice.insert(id.end!, '=void 0');
    else if (t.isIdentifier(id) && isFunctionOrClass(init)) {
      // A function takes its name from a key, and not from a member that it is assigned to.
      splice.insert(init.start!, `{${id.name}:`);
      splice.insert(init.end!, `}.${id.name}`);
    }
  }
  splice.insert(node.declarations.at(-1)!.end!, ');');
}

/** Undefined if the code does not parse. */
export function rewritePausedCode(code: string, around: PausedSurroundings): Rewritten | undefined {
  const program = analyse(code);
  if (!program) return undefined;
  const { body } = program.node;
  const splice = new Splice(code);
  const lasting = lastingDeclarations(body, around);
  const declared = lasting.flatMap(namesOf);
  for (const node of lasting) assignInstead(splice, node, around.kept);

  let awaits = false;
  const replacements: [t.Node, string, end?: number][] = [];
  program.traverse({
    enter(path) {
      const { node, parent, key } = path;
      if (t.isAwaitExpression(node) || t.isForOfStatement(node, { await: true }))
        awaits ||= !path.getFunctionParent();
      const word = t.isImportExpression(node)
        ? 'import'
        : t.isMetaProperty(node) && node.meta.name === 'import' && 'import.meta';
      const special = word && around.replacement(word);
      if (special)
        replacements.push([node, special, word === 'import' ? node.start! + word.length : undefined]);

      if (!t.isIdentifier(node) || (key === 'id' && isFunctionOrClass(parent))) return;
      if (!(path as NodePath).isReferencedIdentifier() && !(path as NodePath).isBindingIdentifier()) return;
      const binding = path.scope.getBinding(node.name);
      const isKept = binding?.scope === program.scope && declared.includes(node.name);
      const text = isKept ? `${around.kept}.${node.name}` : !binding && around.replacement(node.name);
      if (!text) return;
      const holder = t.isAssignmentPattern(parent) && key === 'left' ? path.parentPath!.parent : parent;
      const prefix = t.isObjectProperty(holder, { shorthand: true }) ? `${node.name}:` : '';
      replacements.push([node, key === 'callee' || key === 'tag' ? `(0,${text})` : prefix + text]);
    },
  });
  const last = body.at(-1);
  if (t.isExpressionStatement(last)) {
    const [open, close] = around.result(awaits);
    splice.insert(last.start!, `;${open}`);
    splice.insert(last.expression.end!, close);
  }
  for (const [node, text, end = node.end!] of replacements) splice.replace(node.start!, end, text);
  return { code: splice.finish().code, declared, awaits };
}
