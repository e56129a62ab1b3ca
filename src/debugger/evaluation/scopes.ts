// V8's scope chain as people think of it: the blocks of a function belong to that function.
import type { Child } from '../../runtime/values/values.js';
import type { CallFrame, Frame } from '../frames.js';
import type { RemoteObject } from '../remote-control.js';

export interface Scope {
  kind: 'local' | 'closure' | 'module';
  name: string;
  /** V8's copies of the variables, innermost first. */
  objects: RemoteObject[];
}

/** Innermost first. */
export function scopesOf({ callFrame }: Pick<Frame, 'callFrame'>): Scope[] {
  const chain = callFrame?.scopeChain.filter(({ type }) => type !== 'global' && type !== 'with') ?? [];
  const scopes: Scope[] = [];
  let objects: RemoteObject[] = [];
  for (const [index, { type, name, object }] of chain.entries()) {
    objects.push(object);
    const isLast = index === chain.length - 1;
    if (!isLast && (type === 'block' || type === 'catch' || type === 'eval')) continue;
    if (scopes.length === 0) scopes.push({ kind: 'local', name: 'Local', objects });
    else if (type === 'script' && scopes.at(-1)!.kind === 'module') scopes.at(-1)!.objects.push(...objects);
    else if (
      type === 'module' ||
      type === 'script' ||
      (!name && chain.slice(index + 1).every((outer) => outer.type === 'script'))
    )
      scopes.push({ kind: 'module', name: 'Module', objects });
    else scopes.push({ kind: 'closure', name: name ? `Closure (${name})` : 'Closure', objects });
    objects = [];
  }
  return scopes;
}

/** Whether `this` is worth showing. */
export function hasReceiver({ callFrame, name }: Frame): boolean {
  return (
    !!callFrame?.this.objectId &&
    name !== '(top level)' &&
    !/^(global|Window)$/.test(callFrame.this.className ?? '')
  );
}

export function withoutShadowed(variables: Child[]): Child[] {
  const seen = new Set<string>();
  return variables.filter(({ name }) => !seen.has(name) && seen.add(name));
}

/** Parameters come before the variables of blocks, as in the source. */
export function outermostFirst(scopes: Child[][]): Child[] {
  const visible = new Set(withoutShadowed(scopes.flat()));
  return scopes
    .toReversed()
    .flat()
    .filter((variable) => visible.has(variable));
}

/** All of the program's objects that V8's frames hold. They are valid only until it resumes. */
export function objectsOf(frames: CallFrame[]): RemoteObject[] {
  return frames.flatMap((frame) => [frame.this, ...frame.scopeChain.map(({ object }) => object)]);
}

/** `fresh` are the same objects, fetched again in a later pause. */
export function renewObjects(frames: CallFrame[], fresh: RemoteObject[]): void {
  for (const [index, object] of objectsOf(frames).entries()) Object.assign(object, fresh[index]);
}
