// Runs one snippet in a namespace. The snippet calls the methods here; `snippet.ts` in the instrumenter
// writes the calls.
import vm from 'node:vm';
import type { Call } from '../runtime/calls.js';
import { ARMED, PREFIX, RESULT, RUNTIME, SNIPPET } from '../runtime/contract.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Class, Classes, DeclaredField } from './classes.js';
import type { Job, ResidentHost } from './contract.js';
import type { Namespace } from './namespace.js';
import { exportsOf, type Redefinition } from './redefinition.js';

export interface Surroundings {
  runtime: Runtime;
  host: ResidentHost;
  classes: Classes;
  redefinition: Redefinition;
}

type Snippet = Job['work'] & { kind: 'snippet' };
type Boxed = { value: unknown };

/** A name that `with` might hold is slow to read, so the probes get copies of their globals inside it. */
function wrap({ code, isAsync }: Snippet, isStrict: boolean): string {
  const own = `const ${SNIPPET}=arguments[2],${RUNTIME}=globalThis.${RUNTIME},${PREFIX}Arm=(hit)=>{${ARMED}=hit;${PREFIX}Arm};let ${ARMED},${RESULT};`;
  const opening = `return ${isAsync ? 'async ' : ''}function(){${isStrict ? '"use strict";' : ''}`;
  return `(function(){with(arguments[0])with(arguments[1]){${own}arguments[3](${PREFIX}Arm);${opening}\n${code}\nreturn{__proto__:null,value:${RESULT}}}}})`;
}

/** As `tsc` compiles it, an import from CommonJS reads `exports`, whose names Node may not have found. */
function namedExports(module: Record<string, unknown>): Record<string, unknown> {
  const compiled = module.default as Record<string, unknown> | undefined;
  return compiled?.__esModule ? compiled : module;
}

export class SnippetRun {
  /** The snippet's top level. */
  call: Call | undefined;
  readonly defined: string[] = [];
  /** The values that names had before their definitions in progress. */
  private readonly before = new Map<string, unknown>();
  private readonly slots = new Map<string, symbol>();

  constructor(
    private readonly namespace: Namespace,
    private readonly snippet: Snippet,
    private readonly around: Surroundings,
  ) {}

  /** `results` holds the variables for the last results. */
  run(results: object): Boxed | Promise<Boxed> {
    const { namespace, snippet } = this;
    const { runtime, redefinition } = this.around;
    const script = new vm.Script(wrap(snippet, !!namespace.registration?.isStrict), {
      filename: snippet.scriptName,
      lineOffset: -1,
    });
    const body = script.runInThisContext()(results, namespace.scope, this, runtime.follow.bind(runtime));
    const exports = exportsOf(namespace);
    const finish = (): void => {
      for (const name of this.before.keys()) if (!namespace.bindings.has(name)) delete namespace.scope[name];
      this.before.clear();
      this.call?.exit(true);
      redefinition.spread(namespace, exports);
    };
    const shown = (outcome: Boxed): Boxed => {
      const last = snippet.groups.at(-1)?.at(-1);
      return last ? { value: namespace.read(last.name) } : outcome;
    };
    if (snippet.isAsync) return Promise.resolve(body()).then(shown).finally(finish);
    try {
      return shown(body());
    } finally {
      finish();
    }
  }

  start(call: Call): void {
    this.call = call;
  }

  begin(group: number): void {
    for (const { name } of this.snippet.groups[group]!) {
      this.before.set(name, this.namespace.read(name));
      this.namespace.declare(name);
    }
  }

  end(group: number): void {
    for (const { name, isExported } of this.snippet.groups[group]!) {
      this.around.redefinition.defined(this.namespace, name, this.before.get(name), isExported);
      this.before.delete(name);
    }
    this.record(group);
  }

  define(group: number, value: unknown): void {
    this.begin(group);
    this.namespace.write(this.snippet.groups[group]![0]!.name, value);
    this.end(group);
  }

  private record(group: number): void {
    for (const definition of this.snippet.groups[group]!) {
      this.namespace.bindings.set(definition.name, { ...definition, key: this.call!.key });
      this.namespace.supply(definition.name, this.around.host.realm);
      if (!this.defined.includes(definition.name)) this.defined.push(definition.name);
    }
  }

  named(fn: object, name: string): object {
    return Object.defineProperty(fn, 'name', { value: name });
  }

  import(specifier: string, options?: object): Promise<Record<string, unknown>> {
    return this.around.host.importerAt(this.namespace.file)(specifier, options);
  }

  /** A null export stands for the whole module. */
  importNames(
    group: number,
    from: string,
    names: [string, string | null][],
    module: Record<string, unknown>,
  ): void {
    let source = namedExports(module);
    const again = async (): Promise<void> => void (source = namedExports((module = await this.import(from))));
    for (const [, name] of Array.from(names))
      if (name !== null && !(name in source)) throw new SyntaxError(`'${from}' does not export ${name}`);
    for (const [local, name] of Array.from(names)) {
      const get = (): unknown => (name === null ? module : source[name]);
      Object.defineProperty(this.namespace.scope, local, {
        get,
        set: undefined,
        enumerable: true,
        configurable: true,
      });
      this.namespace.importers.set(local, again);
    }
    this.record(group);
  }

  get meta(): object {
    return this.namespace.meta;
  }

  slot(name: string): symbol {
    if (!this.slots.has(name)) this.slots.set(name, this.around.classes.slot(this.namespace.file, name));
    return this.slots.get(name)!;
  }

  shareFields(fresh: Class, name: string, fields: DeclaredField[]): void {
    this.around.classes.shareFields(fresh, fields, this.namespace.read(name), (field) =>
      this.slot(name + field),
    );
  }
}
