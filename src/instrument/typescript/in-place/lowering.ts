// Lowers TypeScript by edits that join those of the probes. Babel's transforms would parse, walk and print the
// instrumented text once more, which takes three times as long as instrumenting it.
import type { NodePath } from '@babel/traverse';
import type * as t from '@babel/types';
import { isTypeScript } from '../../dialect.js';
import type { Splice } from '../../splice.js';
import type { TopLevelNames } from '../../weaver.js';
import { hasInterop } from '../interop.js';
import type { LowerOptions } from '../lower.js';
import { CommonJs } from './commonjs.js';
import { eraseFromLink, Links } from './links.js';
import { NeedsBabel, EditPlan } from './plan.js';
import { TypeEraser } from './types.js';

export interface Lowering {
  edits: Splice;
  names?: TopLevelNames;
}

/**
 * Undefined if the file needs Babel's transforms. `added` is JavaScript that the probes will carry, such as a
 * breakpoint's condition, whose names these edits do not reach.
 */
export function lowerInPlace(
  source: string,
  program: NodePath<t.Program>,
  options: LowerOptions,
  added: string,
): Lowering | undefined {
  try {
    return planFor(source, program, options, added);
  } catch (error) {
    if (error instanceof NeedsBabel) return undefined;
    throw error;
  }
}

function planFor(
  source: string,
  program: NodePath<t.Program>,
  { filename, toCommonJs, sourceType, compilerOptions }: LowerOptions,
  added: string,
): Lowering {
  const plan = new EditPlan(source);
  const hasTypes = isTypeScript(filename);
  const links = new Links(program, hasTypes && !compilerOptions.verbatimModuleSyntax);
  const isImport = (name: string): boolean => program.scope.getOwnBinding(name)?.kind === 'module';
  if (added.match(/[\p{ID_Continue}$]+/gu)?.some(isImport)) throw new NeedsBabel('an import in a condition');

  const commonJs =
    toCommonJs && sourceType === 'module'
      ? new CommonJs(plan, program, links, hasInterop(source, filename, compilerOptions))
      : undefined;
  if (!commonJs) for (const linked of links.all) eraseFromLink(plan, linked);
  const eraser = new TypeEraser({
    plan,
    assignsFields: hasTypes && compilerOptions.useDefineForClassFields === false,
    onName: (node) => commonJs?.rewrite(node),
    onUnscoped(name) {
      if (isImport(name)) throw new NeedsBabel('a name that hides an import');
    },
  });
  const { body } = program.node;
  const types = body.filter((statement) => links.exportsType(statement));
  for (const statement of types) plan.eraseStatement(statement);
  eraser.visit({ ...program.node, body: body.filter((statement) => !types.includes(statement)) });
  return { edits: plan, names: commonJs };
}
