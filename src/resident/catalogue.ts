// Answers questions about the names of a live program: completion, lookup and apropos.
import type { Position } from '../runtime/files/lines.js';
import { docAbove, signatureAt } from '../runtime/files/source-text.js';
import type { Runtime } from '../runtime/runtime.js';
import { matching, type NameCandidate } from '../runtime/values/members.js';
import { print } from '../runtime/values/print.js';
import type { Definition, FunctionLocation, ResidentHost } from './contract.js';
import type { Binding, Namespace } from './namespace.js';
import type { Namespaces } from './namespaces.js';

const VALUE_LENGTH = 80;

export class Catalogue {
  constructor(
    private readonly namespaces: Namespaces,
    private readonly runtime: Runtime,
    private readonly host: ResidentHost,
  ) {}

  describe(namespace: Namespace, binding: Binding): Definition {
    const { name, kind, key, at, start, end } = binding;
    const { engine, control } = this.runtime;
    const table = engine.fileOf(key)!.table;
    const value = namespace.read(name);
    const marks = table.marks
      .filter((mark) => mark.start >= start && mark.end <= end)
      .map((mark) => mark.kind);
    const isWritten = kind === 'function' || kind === 'class';
    return {
      name,
      kind,
      module: namespace.name,
      file: table.path,
      ...table.lines.position(at),
      signature: isWritten
        ? signatureAt(table.source, binding.value, end)
        : control.names.describe(name, value, false).signature,
      doc: kind === 'import' ? undefined : docAbove(table.source, start),
      value: print(value, engine.host, VALUE_LENGTH),
      marks: marks.length > 0 ? [...new Set(marks)] : undefined,
    };
  }

  /** The definition's text from its doc comment on, with its directives disarmed and all else in place. */
  formOf({ key, start, end }: Binding): Position & { code: string; text: string } {
    const { source, lines, marks } = this.runtime.engine.fileOf(key)!.table;
    let text = source;
    for (const { at, ...mark } of marks)
      if (text[at] === '/' && mark.start >= start && mark.end <= end)
        text =
          text.slice(0, at) + text.slice(at).replace(/#.*?(?=\*\/|$)/m, (word) => ' '.repeat(word.length));
    const comments =
      /(?:^[ \t]*(?:\/\/.*|\/\*(?:(?!\*\/)[^])*\*\/[ \t]*)\r?\n)*[ \t]*$(?![^])/m.exec(
        text.slice(0, start).slice(-5000),
      )?.[0] ?? '';
    return {
      text,
      code: text.slice(start - comments.length, end),
      ...lines.position(start - comments.length),
    };
  }

  definitions(namespaces: Namespace[], withImports: boolean): Definition[] {
    return namespaces.flatMap((namespace) =>
      [...namespace.bindings.values()]
        .filter(({ kind }) => withImports || kind !== 'import')
        .map((binding) => this.describe(namespace, binding)),
    );
  }

  /** `results` holds the workspace's own variables. */
  complete(namespace: Namespace, results: object, keys: string[], typed: string): NameCandidate[] {
    const { names } = this.runtime.control;
    if (keys.length > 0) return names.of(this.resolve(namespace, results, keys)?.value, typed);
    const own = [...Object.getOwnPropertyNames(namespace.scope), ...Object.keys(results)].map((name) => ({
      name,
    }));
    const described = matching(typed, own).map(({ name }): NameCandidate => {
      const binding = namespace.bindings.get(name);
      const candidate = names.describe(name, this.resolve(namespace, results, [name])?.value, false);
      const isWritten = binding?.kind === 'function' || binding?.kind === 'class';
      const source = isWritten && this.runtime.engine.fileOf(binding.key)!.table.source;
      return source
        ? { ...candidate, signature: signatureAt(source, binding.value, binding.end) }
        : candidate;
    });
    return matching(typed, [...described, ...(typed ? names.ofGlobal([], typed) : [])]);
  }

  resolve(namespace: Namespace, results: object, keys: string[]): { value: unknown } | undefined {
    const { names } = this.runtime.control;
    const [root = '', ...rest] = keys;
    if (root in namespace.scope) return names.follow(namespace.read(root), rest);
    return names.follow(root in results ? results : this.host.realm, keys);
  }

  /** With a `location`, the definition is in code that only the debugger can read. */
  lookup(
    namespace: Namespace,
    results: object,
    keys: string[],
  ): (Definition & { location?: FunctionLocation }) | undefined {
    const name = keys.at(-1)!;
    const binding = keys.length === 1 ? namespace.bindings.get(name) : undefined;
    if (binding && binding.kind !== 'import') return this.describe(namespace, binding);
    const { names } = this.runtime.control;
    const found = this.resolve(namespace, results, keys);
    if (!found) {
      const owner = keys.length > 1 ? this.resolve(namespace, results, keys.slice(0, -1)) : undefined;
      return names.of(owner?.value, name).some((member) => member.name === name)
        ? { name, kind: 'getter' }
        : undefined;
    }
    const { value } = found;
    const original = this.definitionOf(name, value);
    if (original) return original;
    const { kind, signature } = names.describe(name, value, keys.length > 1);
    return {
      ...(binding && this.describe(namespace, binding)),
      name,
      kind: kind as Definition['kind'],
      signature,
      value: print(value, this.runtime.engine.host, VALUE_LENGTH),
      location: signature ? this.host.locate(value as object) : undefined,
    };
  }

  /** Where an imported value was defined: a function under any name, anything else under its own. */
  private definitionOf(name: string, value: unknown): Definition | undefined {
    for (const namespace of this.namespaces.all) {
      for (const binding of namespace.bindings.values()) {
        const mayBeIt =
          binding.name === name || (typeof value === 'function' && /^(function|class)$/.test(binding.kind));
        if (mayBeIt && binding.kind !== 'import' && Object.is(namespace.read(binding.name), value))
          return this.describe(namespace, binding);
      }
    }
    return undefined;
  }
}
