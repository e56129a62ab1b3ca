// Reads `#private` fields. The inspector can list them, but it copies each string that the object holds, and
// formats the stack of each error, which runs the program's code. So the names come from the text of the
// class, and each is read with the function that V8 has for `object.#name` in a debugger.
import { OWN_URL } from '../../runtime/contract.js';
import type { Field, Introspection } from '../../runtime/values/introspection.js';
import { ownValue, prototypeChain } from '../../runtime/values/reflect.js';
import { builtIn } from './node-modules.js';
import { ownInspector } from './own-inspector.js';
import { isPrivateMethod, privateNamesOf } from './private-names.js';
import { ignore } from '../../runtime/ignore.js';

type Reader = (object: object, name: string) => unknown;

const OwnFunction = Function;

function compileReader(): Reader | undefined {
  try {
    const read = OwnFunction(
      'object',
      'name',
      `return %GetPrivateMember(object, name)\n//# sourceURL=${OWN_URL}private`,
    ) as Reader;
    const sample = OwnFunction(
      `return new class { #sample = 1 }\n//# sourceURL=${OWN_URL}sample`,
    )() as object;
    return read(sample, '#sample') === 1 ? read : undefined;
  } catch (error) {
    ignore(error);
    return undefined;
  }
}

export class PrivateFields {
  private readonly setFlags = builtIn!('node:v8').setFlagsFromString;
  /** Null if this V8 has no such function. */
  private reader: Reader | null | undefined;

  constructor(
    private readonly realm: object,
    private readonly host: Introspection,
  ) {}

  /** Without those that `base` and the classes above it declare. */
  of(object: object, base?: object): Field[] {
    if (typeof object === 'function') {
      const { staticFields, methods } = privateNamesOf(object);
      return this.read(object, [...staticFields], methods);
    }
    const [names, methods] = [new Set<string>(), new Set<string>()];
    let isAboveBase = true;
    for (const [prototype, owner] of this.classesOf(object).reverse()) {
      const declared = privateNamesOf(owner);
      if (!base || !isAboveBase) for (const name of declared.fields) names.add(name);
      for (const name of declared.methods) methods.add(name);
      isAboveBase &&= prototype !== base;
    }
    return this.read(object, [...names], methods);
  }

  /** A field of one of Node's classes. If a subclass has one of the same name, this is the older. */
  field(object: object, name: string): unknown {
    const declared = this.classesOf(object).map(([, owner]) => privateNamesOf(owner));
    if (!declared.some(({ fields }) => fields.has(name))) return undefined;
    return this.read(object, [name], new Set(declared.flatMap(({ methods }) => [...methods])))[0]?.[1];
  }

  private classesOf(object: object): [prototype: object, owner: object][] {
    const prototype = Reflect.getPrototypeOf(object);
    if (!prototype) return [];
    return [...prototypeChain(prototype, this.host)].flatMap((holder): [object, object][] => {
      const owner = ownValue(holder, 'constructor', undefined);
      return typeof owner === 'function' ? [[holder, owner]] : [];
    });
  }

  private read(object: object, names: string[], methods: Set<string>): Field[] {
    if (names.length === 0) return [];
    // Reading an accessor would run it.
    const direct = names.some((name) => methods.has(name)) ? undefined : this.readDirectly(object, names);
    // The text of a redefined class no longer tells its methods from its fields, and a newer V8 reads both.
    return (direct ?? this.askInspector(object, names)).filter(([, value]) => !isPrivateMethod(value));
  }

  private readDirectly(object: object, names: string[], isRetry = false): Field[] | undefined {
    if (this.reader === undefined) this.reader = this.makeReader();
    if (!this.reader) return undefined;
    const fields: Field[] = [];
    for (const name of names) {
      try {
        fields.push([name, this.reader(object, name)]);
      } catch (error) {
        const { message } = error as Error;
        // The constructor has not reached the field yet, or the name was only a word in a comment.
        if (message.includes('did not declare')) continue;
        if (message.includes('ambiguous') || isRetry) return undefined;
        // V8 has dropped the unused bytecode, and cannot compile it again without the flag.
        this.reader = undefined;
        return this.readDirectly(object, names, true);
      }
    }
    return fields;
  }

  /** The flag is on only while the reader compiles, and stays on if it was. */
  private makeReader(): Reader | null {
    const withoutFlag = compileReader();
    if (withoutFlag) return withoutFlag;
    this.setFlags('--allow-natives-syntax');
    try {
      return compileReader() ?? null;
    } finally {
      this.setFlags('--no-allow-natives-syntax');
    }
  }

  private askInspector(object: object, names: string[]): Field[] {
    try {
      const inspector = ownInspector(this.realm);
      return inspector.briefly(() => {
        const { privateProperties = [] } = inspector.properties(inspector.remote(object), true);
        return privateProperties.flatMap(({ name, value }): Field[] =>
          value && names.includes(name) ? [[name, inspector.local(value)]] : [],
        );
      });
    } catch (error) {
      // The program has frozen the global object, or Node has no inspector.
      ignore(error);
      return [];
    }
  }
}
