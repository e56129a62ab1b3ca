// A minifier joins statements with commas. Each part gets a statement's probe, to stand for the one that it was.
import type { NodePath } from '@babel/traverse';
import * as t from '@babel/types';
import { SiteFlag } from '../../runtime/contract.js';
import { withWrappers } from '../forms/forms.js';
import * as shapes from '../shapes.js';
import type { Body, Weaver } from '../weaver.js';

/** The name of such a site. */
export const MERGED = '(merged)';

export function mergedStatement(weaver: Weaver, path: NodePath, body: Body): void {
  if (!weaver.isBuilt || !t.isSequenceExpression(path.parent)) return;
  const { parent, key } = withWrappers(path.parentPath!);
  if (t.isLoop(parent) ? key !== 'init' : !t.isStatement(parent) && !t.isArrowFunctionExpression(parent))
    return;
  const site = weaver.addSite(path, SiteFlag.statement, MERGED);
  weaver.wrap(
    path.node,
    shapes.afterPoint(body, shapes.pointProbe(body, site, { runs: [], breaks: [], breakpoints: [] })),
  );
}
