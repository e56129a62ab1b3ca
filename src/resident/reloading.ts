// Unloads and loads modules, as cidre has planned it.
import Module, { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { type ModuleNode, stampOf } from '../loader/module-graph.js';
import type { LoadedModule, RefreshFunction, ReloadPlan, ReloadState, ResidentHost } from './contract.js';
import { Lifetime } from './hot.js';
import type { Namespace } from './namespace.js';
import type { Namespaces } from './namespaces.js';

const internals = Module as unknown as {
  _cache: Record<string, NodeJS.Module | undefined>;
  _pathCache: object;
};

export class Reloading {
  private readonly lifetimes = new Map<string, Lifetime>();
  /** Unloaded, and not loaded again yet. */
  private readonly missing = new Set<string>();
  /** The stamps of ES modules that were loaded by `require`, which goes by their path alone. */
  private readonly fixed = new Map<string, string | undefined>();
  /** The `before` functions have run, and the `after` functions have not. */
  private isStopped = false;
  private step = '';
  private hasUnloaded = false;

  constructor(
    private readonly namespaces: Namespaces,
    private readonly host: ResidentHost,
  ) {}

  /** A module is about to run its first statement. */
  starting({ file, registration }: Namespace): void {
    const { meta, module } = registration!;
    const lifetime = new Lifetime(this.host.realm, this.lifetimes.get(file)?.data);
    this.lifetimes.set(file, lifetime);
    Reflect.defineProperty(meta ?? module ?? {}, 'hot', {
      value: lifetime.hot,
      configurable: true,
      writable: true,
    });
    if (meta && this.host.graph.nodes.get(file)?.via !== 'import') this.fixed.set(file, stampOf(file));
  }

  modules(): LoadedModule[] {
    const nodes = new Map(this.host.graph.nodes);
    for (const [file, stamp] of this.fixed)
      if (!nodes.has(file)) nodes.set(file, { file, stamp, via: 'require', imports: [] });
    return [...nodes.values()].map((node) => {
      const { file } = node;
      const required = Array.from(internals._cache[file]?.children ?? [], ({ filename }) => filename);
      return {
        ...node,
        imports: [...new Set([...node.imports, ...required])].filter((each) => nodes.has(each)),
        isMissing: this.missing.has(file) || undefined,
        stays: this.fixed.has(file)
          ? 'required'
          : this.lifetimes.get(file)?.isDeclined
            ? 'declined'
            : undefined,
      };
    });
  }

  get state(): ReloadState {
    return {
      missing: [...this.missing],
      isStopped: this.isStopped,
      step: this.step,
      hasUnloaded: this.hasUnloaded,
    };
  }

  /** After the entry file has failed, all that did not finish is missing. */
  noteFailedStart(): void {
    for (const node of this.host.graph.nodes.values())
      if (!this.hasFinished(node)) this.missing.add(node.file);
  }

  forget(): void {
    this.isStopped = false;
  }

  async run({ unload, load, before, after }: ReloadPlan, isInterrupted: () => boolean): Promise<void> {
    const begin = (step: string): void => {
      if (isInterrupted()) throw new Error('interrupted');
      this.step = step;
    };
    const call = async ({ file, name }: RefreshFunction, when: string): Promise<void> => {
      begin(`the ${when} function ${this.namespaces.nameOf(file)}:${name}`);
      if (!this.namespaces.find(file)) await this.host.importerAt(file)(pathToFileURL(file).href);
      const hook = this.namespaces.get(file).read(name);
      if (typeof hook !== 'function')
        throw new TypeError(`${this.namespaces.nameOf(file)} has no function named ${name}`);
      await hook();
    };

    this.hasUnloaded = false;
    // A module that is missing has nothing running that could be stopped.
    for (const hook of this.isStopped ? [] : before)
      if (!this.missing.has(hook.file)) await call(hook, 'before');
    this.isStopped = true;
    for (const file of unload) {
      begin(`the dispose function of ${this.namespaces.nameOf(file)}`);
      this.missing.add(file);
      await this.lifetimes.get(file)?.end();
    }
    await this.replace(unload, load, begin);
    for (const namespace of this.namespaces.all) await namespace.importAgain();
    for (const hook of after) await call(hook, 'after');
    this.isStopped = false;
  }

  private async replace(unload: string[], load: string[], begin: (step: string) => void): Promise<void> {
    const { graph, importerAt } = this.host;
    const old = new Map(graph.nodes);
    const oldCalls = new Set(this.namespaces.all.map(({ registration }) => registration?.call));
    this.hasUnloaded = true;
    graph.outdate(unload);
    for (const key of Object.keys(internals._pathCache)) Reflect.deleteProperty(internals._pathCache, key);
    for (const file of unload) {
      delete internals._cache[file];
      if (load.includes(file)) continue;
      for (const known of [graph.nodes, this.missing, this.lifetimes, this.namespaces]) known.delete(file);
    }
    try {
      for (const file of load) {
        begin(`loading ${this.namespaces.nameOf(file)}`);
        // Data has nothing to run, and whoever imports it says how.
        if (file.endsWith('.json')) this.forgetUnlessLoaded(file, old);
        else if (old.get(file)?.via === 'require') createRequire(file)(file);
        else await importerAt(file)(pathToFileURL(file).href);
        this.missing.delete(file);
      }
    } catch (error) {
      for (const node of graph.nodes.values()) {
        if (node === old.get(node.file)) continue;
        const call = this.namespaces.find(node.file)?.registration?.call;
        if (this.hasFinished(node) && !(call && oldCalls.has(call))) this.missing.delete(node.file);
        else this.missing.add(node.file);
      }
      throw error;
    }
  }

  private forgetUnlessLoaded(file: string, old: Map<string, ModuleNode>): void {
    const { nodes } = this.host.graph;
    if (nodes.get(file) === old.get(file)) nodes.delete(file);
  }

  private hasFinished({ file, via }: ModuleNode): boolean {
    if (via === 'require') return !!internals._cache[file]?.loaded;
    return this.namespaces.find(file)?.registration?.call.state === 'ended';
  }
}
