// Carries a new definition to those who use the old one. An ES module's importers need no help; a
// CommonJS module's hold copies, in its `exports` and in the variables that they filled with `require`.
import { types } from 'node:util';
import { descriptorOf, isObject } from '../runtime/values/reflect.js';
import { type Classes, isClass } from './classes.js';
import type { Namespace } from './namespace.js';
import type { Namespaces } from './namespaces.js';

/** The data properties of a CommonJS module's exports, and under `undefined` the exports themselves. */
export type Exports = Map<string | undefined, unknown>;

export function exportsOf({ registration }: Namespace): Exports {
  if (!registration?.module) return new Map();
  const { exports } = registration.module;
  const names =
    isObject(exports) && !types.isProxy(exports) && !Array.isArray(exports) ? Object.keys(exports) : [];
  const parts = names
    .map((name) => [name, descriptorOf(exports, name)!] as const)
    .filter(([, { get }]) => !get);
  return new Map([[undefined, exports], ...parts.map(([name, { value }]) => [name, value] as const)]);
}

export class Redefinition {
  constructor(
    private readonly namespaces: Namespaces,
    private readonly classes: Classes,
  ) {}

  /** The variable has been given its new value. */
  defined(namespace: Namespace, name: string, old: unknown, isExported: boolean): void {
    const fresh = namespace.read(name);
    if (isClass(old) && isClass(fresh) && old !== fresh && old.name === fresh.name) {
      const known = this.namespaces.all.flatMap((each) =>
        [...each.bindings.values()].flatMap(({ name, kind }) => (kind === 'class' ? each.read(name) : [])),
      );
      this.classes.succeed(old, fresh, known.filter(isClass));
    }
    const module = namespace.registration?.module;
    if (!module) return;
    if (isExported) Reflect.set(module.exports, name, fresh);
    for (const [key, value] of exportsOf(namespace)) {
      if (!Object.is(value, old) || !(isObject(old) || key === name)) continue;
      if (key === undefined) module.exports = fresh;
      else Reflect.set(module.exports, key, fresh);
    }
  }

  /** Updates what other modules have required from this one, if it has changed since `before`. */
  spread(namespace: Namespace, before: Exports): void {
    const now = exportsOf(namespace);
    const changed = [...before].filter(([key, old]) => now.has(key) && !Object.is(old, now.get(key)));
    if (changed.length === 0) return;
    const module = namespace.registration!.module!;
    for (const user of this.namespaces.all) {
      // Equal primitives are common, so they count only under their own name, in a module that required this one.
      const isDependent = user.registration?.module?.children.includes(module);
      const userBefore = exportsOf(user);
      for (const { name, kind } of user === namespace ? [] : user.bindings.values()) {
        if (kind !== 'import') continue;
        const value = user.read(name);
        const match = changed.find(
          ([key, old]) => Object.is(old, value) && (isObject(old) || (key === name && isDependent !== false)),
        );
        if (match) user.write(name, now.get(match[0]));
      }
      if (isDependent && this.reExport(user, changed, now)) this.spread(user, userBefore);
    }
  }

  /** An index file passes exports on: `module.exports = { ...require('./a') }`. */
  private reExport(user: Namespace, changed: [string | undefined, unknown][], now: Exports): boolean {
    const module = user.registration!.module!;
    let hasChanged = false;
    for (const [name, value] of exportsOf(user)) {
      const match = changed.find(([key, old]) => Object.is(old, value) && (isObject(old) || key === name));
      if (!match) continue;
      if (name === undefined) module.exports = now.get(match[0]);
      else Reflect.set(module.exports, name, now.get(match[0]));
      hasChanged = true;
    }
    return hasChanged;
  }
}
