// Walks a file once, and applies the rules to each form.
import type { NodePath } from '@babel/traverse';
import * as t from '@babel/types';
import { isReadByBundler } from './forms/bundler-forms.js';
import { isUntouchable } from './forms/untouchable.js';
import * as recordedScopes from './recording/scopes.js';
import * as writes from './recording/writes.js';
import * as expressions from './rules/expressions.js';
import * as functions from './rules/functions.js';
import { mergedStatement } from './rules/merged.js';
import * as points from './rules/points.js';
import * as statements from './rules/statements.js';
import { tryBlock } from './rules/traced-throws.js';
import * as watches from './rules/watches.js';
import type { Body, Extension, Weaver } from './weaver.js';

/** V8's parser overflows the usual stack at about 1,200 parentheses, and a wrapping has up to three. */
const MAX_NESTING = 350;

/** Rules that open a body. They see every form. */
const BODY_RULES = [functions.blockBody, functions.expressionBody];

type Rule = (weaver: Weaver, path: NodePath, body: Body) => void;

// Rules for forms inside a body. The earlier a rule, the further out its code stands.
const STATEMENT_RULES: Rule[] = [
  statements.asyncLoopBody,
  watches.loopBody,
  points.loopPass,
  tryBlock,
  statements.statement,
  watches.declaration,
  statements.handler,
  recordedScopes.caught,
  statements.returnStatement,
  statements.hoistedNames,
];
const EXPRESSION_RULES: Rule[] = [
  mergedStatement,
  points.loopTest,
  points.linkArgument,
  statements.returnedValue,
  statements.thrownValue,
  expressions.suspension,
  watches.assignment,
  recordedScopes.fieldValue,
  expressions.expression,
  points.chainLink,
  expressions.resumption,
  recordedScopes.superCall,
  expressions.call,
  writes.assignment,
  writes.otherTarget,
];

/** A fifth of all forms are these, and no rule concerns them. */
function isMemberName({ key, parent }: NodePath): boolean {
  return key === 'property' && !(parent as t.MemberExpression).computed;
}

export function weave(weaver: Weaver, program: NodePath<t.Program>, extension?: Extension): void {
  extension?.before(weaver);
  weaver.enterForm();
  functions.program(weaver, program);
  program.traverse({
    // Each path has had its scope since the analysis; finding it again would only take time.
    noScope: true,
    enter(path) {
      if (isMemberName(path) || isUntouchable(path)) return path.skip();
      if (weaver.isForBundler && isReadByBundler(path, weaver.source)) return path.skip();
      if (weaver.nesting > MAX_NESTING) {
        weaver.tooDeepAt ??= path.node.start!;
        return path.skip();
      }
      weaver.enterForm();
      if (weaver.afterForm.size > 0 && weaver.afterForm.has(path.node))
        weaver.onLeave(weaver.afterForm.get(path.node)!);
      for (const rule of BODY_RULES) rule(weaver, path);
      if (weaver.body)
        for (const rule of t.isStatement(path.node) ? STATEMENT_RULES : EXPRESSION_RULES)
          rule(weaver, path, weaver.body);
      extension?.enter?.(weaver, path);
      functions.functionOrClass(weaver, path);
    },
    exit: () => weaver.leaveForm(),
  });
  weaver.leaveForm();
  extension?.after(weaver);
}
