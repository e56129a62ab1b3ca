// Makes the instances and subclasses of a class follow its redefinition.
import { descriptorOf } from '../runtime/values/reflect.js';

/** A private or static field. `fieldList` in the instrumenter writes these. */
export interface DeclaredField {
  name: string;
  /** The text of a static field's initialiser; null for an instance's field. */
  initial: string | null;
  has(holder: object): boolean;
  get(holder: object): unknown;
  set(holder: object, value: unknown): void;
}

export type Class = (abstract new () => unknown) & { prototype: object };

const { toString: functionText } = Function.prototype;

export function isClass(value: unknown): value is Class {
  return typeof value === 'function' && /^class\b/.test(Reflect.apply(functionText, value, []));
}

export class Classes {
  private readonly fields = new WeakMap<Class, DeclaredField[]>();
  /** The earlier versions of each class, the latest first. */
  private readonly ancestries = new WeakMap<Class, Class[]>();
  private readonly slots = new Map<string, symbol>();
  /** The values of fields that an instance is too old to have. */
  private readonly spares = new Map<symbol, WeakMap<object, unknown>>();

  /** Stands for one private name in all versions of a class. */
  slot(file: string, name: string): symbol {
    const key = `${file} ${name}`;
    if (!this.slots.has(key)) this.slots.set(key, Symbol(name.slice(name.indexOf('#'))));
    return this.slots.get(key)!;
  }

  noteFields(owner: Class, fields: DeclaredField[]): void {
    this.fields.set(owner, Array.from(fields));
  }

  /** Lets a new class reach each private field in whichever version made the object. */
  shareFields(fresh: Class, fields: DeclaredField[], old: unknown, slotOf: (name: string) => symbol): void {
    this.noteFields(fresh, fields);
    const versions = [fresh, ...(isClass(old) ? this.versionsOf(old) : [])];
    for (const { name, initial } of this.fields.get(fresh)!) {
      if (!name.startsWith('#')) continue;
      const slot = slotOf(name);
      if (!this.spares.has(slot)) this.spares.set(slot, new WeakMap());
      const spare = this.spares.get(slot)!;
      const real = versions.flatMap((version) => this.fieldOf(version, name) ?? []);
      Object.defineProperty(initial === null ? fresh.prototype : fresh, slot, {
        get(this: object) {
          const field = real.find(({ has }) => has(this));
          return field ? field.get(this) : spare.get(this);
        },
        set(this: object, value: unknown) {
          const field = real.find(({ has }) => has(this));
          if (field) field.set(this, value);
          else spare.set(this, value);
        },
        configurable: true,
      });
    }
  }

  /** `known` are the program's other classes, among which the subclasses are sought. */
  succeed(old: Class, fresh: Class, known: Class[]): void {
    if (Object.prototype.isPrototypeOf.call(old, fresh)) return;
    const versions = this.versionsOf(old);
    this.ancestries.set(fresh, versions);
    this.keepState(old, fresh);
    for (const { prototype } of versions) {
      for (const key of Reflect.ownKeys(prototype)) Reflect.deleteProperty(prototype, key);
      Reflect.setPrototypeOf(prototype, fresh.prototype);
    }
    // Their prototypes lead to the new one already; this is for `super()` and static methods.
    for (const other of known)
      if (Reflect.getPrototypeOf(other) === old) Reflect.setPrototypeOf(other, fresh);
  }

  /** A static field starts afresh only if its initialiser has changed. What was added from outside stays. */
  private keepState(old: Class, fresh: Class): void {
    for (const field of this.fields.get(fresh) ?? []) {
      const before = this.fieldOf(old, field.name);
      if (field.initial !== null && before?.initial === field.initial) field.set(fresh, before.get(old));
    }
    for (const [from, to] of [
      [old, fresh],
      [old.prototype, fresh.prototype],
    ] as [object, object][]) {
      for (const key of Object.keys(from)) {
        const isAdded = !Object.hasOwn(to, key) && !(from === old && this.fieldOf(old, key));
        if (isAdded) Reflect.defineProperty(to, key, descriptorOf(from, key)!);
      }
    }
  }

  private versionsOf(latest: Class): Class[] {
    return [latest, ...(this.ancestries.get(latest) ?? [])];
  }

  private fieldOf(owner: Class, name: string): DeclaredField | undefined {
    return this.fields.get(owner)?.find((field) => field.name === name);
  }
}
