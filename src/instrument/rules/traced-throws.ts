// With no debugger to tell of a throw, traced code does so itself: each form says that it begins, and a `catch`
// that rethrows shows the error to the runtime. Under a debugger, that `catch` would hide the throw's own frames.
import type { NodePath } from '@babel/traverse';
import * as shapes from '../shapes.js';
import type { Body, Weaver } from '../weaver.js';

/** Code to run as the form begins, if it is traced. */
export function announcement(weaver: Weaver, site: number, body: Body): string | undefined {
  if (!weaver.tracesAlone) return undefined;
  body.announcedForms++;
  return shapes.tellCall(body, `begins(${site})`);
}

export function tryBlock(weaver: Weaver, { node, key }: NodePath, body: Body): void {
  if (key !== 'block' || !weaver.withoutDebugger) return;
  const before = body.announcedForms;
  weaver.onLeave(() => body.announcedForms > before && fill(['{try', `${shapes.seeThrow(body)}}`]));
  const fill = weaver.wrapLater(node);
}
