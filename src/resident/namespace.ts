// A module's top level, as evaluated code sees and changes it.
import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Call } from '../runtime/calls.js';
import type { EncodedDefinition } from '../runtime/contract.js';
import { ignore } from '../system/log.js';

/** What a live module says of itself as it starts. `live-module.ts` in the instrumenter writes it. */
export interface Registration {
  key: string;
  call: Call;
  isStrict: boolean;
  meta?: ImportMeta;
  module?: NodeJS.Module;
  /** Gives an accessor for each name, and as JSON the definitions and the names that it uses without one. */
  open(): [accessors: object, json: string];
}

/** `key` is that of the file or snippet that the offsets are in. */
export type Binding = EncodedDefinition & { key: string };

export class Namespace {
  private opened: { scope: Record<string, unknown>; bindings: Map<string, Binding> } | undefined;
  /** The accessors of the module's own variables, also of those that have been undefined. */
  private own: Record<string, PropertyDescriptor> = {};
  /** For each name that evaluated code has imported, how to import it anew. */
  readonly importers = new Map<string, () => Promise<void>>();
  private unbound: string[] = [];

  constructor(
    readonly file: string,
    readonly name: string,
    /** Absent if no file stands behind the namespace. */
    readonly registration?: Registration,
  ) {}

  /** The object that evaluated code runs `with`. */
  get scope(): Record<string, unknown> {
    return this.open().scope;
  }

  get bindings(): Map<string, Binding> {
    return this.open().bindings;
  }

  get meta(): object {
    const { file } = this;
    return (
      this.registration?.meta ?? {
        url: pathToFileURL(file).href,
        filename: file,
        dirname: path.dirname(file),
      }
    );
  }

  private open(): NonNullable<Namespace['opened']> {
    if (this.opened) return this.opened;
    const { file, registration } = this;
    const [accessors, json] = registration?.open() ?? [{}, '{}'];
    this.own = Object.setPrototypeOf(Object.getOwnPropertyDescriptors(accessors), null);
    const module = registration?.module;
    let require: NodeJS.Require | undefined;
    const scope = {
      __proto__: null,
      get require() {
        return (require ??= createRequire(file));
      },
      ...(module && { module, __filename: file, __dirname: path.dirname(file) }),
    };
    if (module) Object.defineProperty(scope, 'exports', { get: () => module.exports, configurable: true });
    Object.defineProperties(scope, this.own);
    const { definitions = [], unbound = [] } = JSON.parse(json) as {
      definitions?: EncodedDefinition[];
      unbound?: string[];
    };
    this.unbound = unbound;
    const bindings = new Map(definitions.map((each) => [each.name, { ...each, key: registration!.key }]));
    return (this.opened = { scope, bindings });
  }

  /** Undefined if the name is not initialised. */
  read(name: string): unknown {
    try {
      return this.scope[name];
    } catch {
      // It is not initialised yet.
      return undefined;
    }
  }

  /** False if the variable cannot be written, as an import of an ES module cannot. */
  write(name: string, value: unknown): boolean {
    try {
      return Reflect.set(this.scope, name, value);
    } catch {
      // It is a constant, or is not initialised yet.
      return false;
    }
  }

  /** After a reload. An import that fails now keeps what it had. */
  async importAgain(): Promise<void> {
    for (const again of new Set(this.importers.values())) await again().catch(ignore);
  }

  /** Makes the name writable. If the module's own variable is not, only evaluated code sees the new one. */
  declare(name: string): void {
    const { scope } = this;
    const value = this.read(name);
    this.importers.delete(name);
    if (this.own[name]?.set) Object.defineProperty(scope, name, this.own[name]);
    if (!(name in scope) || !this.write(name, value))
      Object.defineProperty(scope, name, { value, writable: true, enumerable: true, configurable: true });
  }

  /** A module cannot gain a variable, so its own code finds a name that it lacked as a global. */
  supply(name: string, realm: object): void {
    if (!this.unbound.includes(name) || name in realm) return;
    const set = (value: unknown): boolean => this.write(name, value);
    Object.defineProperty(realm, name, { get: () => this.read(name), set, configurable: true });
  }

  /** The module's own code, whose variable cannot be taken away, finds `undefined` in it. */
  undefine(name: string): void {
    if (this.bindings.get(name)?.kind !== 'import') this.write(name, undefined);
    this.bindings.delete(name);
    this.importers.delete(name);
    delete this.scope[name];
  }
}
