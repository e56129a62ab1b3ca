// Brings a live program up to date with its files.
import { EventEmitter, once } from 'node:events';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import type { Thread } from '../../debugger/thread.js';
import { stampOf } from '../../loader/module-graph.js';
import { CONFIG_FILE, readConfig, type RefreshConfig } from '../../project/config.js';
import { globMatcher } from '../../project/file-selection.js';
import { realPath } from '../../project/paths.js';
import { type Watcher, watchSources } from '../../project/watch-sources.js';
import type { LoadedModule, RefreshFunction } from '../../resident/contract.js';
import { ignore } from '../../system/log.js';
import { announce } from '../announce.js';
import type { EvaluationContext, EvaluationOwner } from '../evaluation.js';
import type { RunningEvaluations } from '../evaluations.js';
import { ask } from '../remote-resident.js';
import type { ErrorReport } from '../types.js';
import { ReloadCheck } from './check.js';
import { replacementFor, withDependencies } from './plan.js';
import type { Refresh } from './refresh.js';
import { refreshLines } from './text.js';

/** `module` is reloaded whether it has changed or not, and so are its dependencies if `isDeep`. */
export type RefreshScope = 'changed' | 'all' | { module: string; isDeep?: boolean };

const REASONS = {
  declined: 'it declines to be reloaded',
  required: 'it is an ES module that was loaded by require, so only a restart reloads it',
  ignored: `${CONFIG_FILE} leaves it out`,
};

const SLOW_STEP_MS = 2000;
/** A step resumes the program only for a moment. */
const RESUMED_MS = 100;

class PausedError extends Error {}

function requireRunning({ stop }: Thread): void {
  if (stop) throw new PausedError('nothing can be loaded while the program is paused; continue first');
}

export class Reloader extends EventEmitter<{ refreshed: [Refresh] }> {
  hasReloaded = false;
  private check: ReloadCheck | undefined;
  private latest: Promise<unknown> = Promise.resolve();
  private isCleared = false;
  private watcher: Promise<Watcher> | undefined;

  constructor(
    private readonly live: EvaluationContext & { readonly evaluations: RunningEvaluations },
    /** For the refreshes that no user has asked for. */
    private readonly ownWorkspace: () => EvaluationOwner,
  ) {
    super();
    live.session.once('exited', () => void this.unwatch());
  }

  /** One at a time. Rejects only if it cannot begin. */
  refresh(workspace: EvaluationOwner, scope: RefreshScope = 'changed'): Promise<Refresh> {
    const refresh = this.latest.then(() => this.run(workspace, scope));
    this.latest = refresh.catch(ignore);
    return refresh;
  }

  /** Forgets what has been loaded when, so that the next refresh takes everything, and runs `before` again. */
  async clear(): Promise<void> {
    this.isCleared = true;
    await ask(this.live.modules.mainThread, 'clearReloading');
  }

  private get config(): RefreshConfig {
    return readConfig(this.live.modules.root, this.live.session.cwd).refresh ?? {};
  }

  private foldersOf({ folders }: RefreshConfig): string[] | undefined {
    return folders?.map((name) => {
      const folder = realPath(name, this.live.modules.root);
      if (!existsSync(folder)) throw new Error(`${CONFIG_FILE}: the refresh folder "${name}" does not exist`);
      return folder;
    });
  }

  private hooksOf(specs: string[] = []): RefreshFunction[] {
    return specs.map((spec) => {
      const split = spec.lastIndexOf(':');
      return {
        file: this.live.modules.fileOf(this.live.modules.findModule(spec.slice(0, split))),
        name: spec.slice(split + 1),
      };
    });
  }

  private async run(workspace: EvaluationOwner, scope: RefreshScope): Promise<Refresh> {
    const { live, config } = this;
    const thread = live.modules.mainThread;
    requireRunning(thread);
    const began = performance.now();
    const folders = this.foldersOf(config);
    const isIgnored = globMatcher(config.ignore ?? []);
    const isTracked = ({ file }: LoadedModule): boolean =>
      (folders?.some((folder) => file.startsWith(folder + path.sep)) ?? true) &&
      !isIgnored(live.modules.nameOf(file));
    const hooks = { before: this.hooksOf(config.before), after: this.hooksOf(config.after) };

    const [modules, { isStopped }] = await Promise.all([
      ask(thread, 'loadedModules'),
      ask(thread, 'reloadState'),
    ]);
    const changed = this.chosen(modules, scope).filter(isTracked);
    const { inOrder, kept } = replacementFor(
      changed,
      modules,
      (module) => isTracked(module) && !module.stays,
    );
    const remaining = inOrder.filter(({ file }) => existsSync(file));
    const refresh: Refresh = {
      changed: changed.map(({ file }) => file),
      reloaded: [],
      removed: [],
      kept: kept.map(({ file, stays }) => ({ file, reason: REASONS[stays ?? 'ignored'] })),
      faults: await this.faults(remaining, modules),
      milliseconds: 0,
    };
    if (refresh.faults.length === 0 && (inOrder.length > 0 || isStopped)) {
      await live.session.followEdits(refresh.changed);
      const unload = inOrder.map(({ file }) => file).reverse();
      // The loader puts dependencies first by itself, and enters each cycle where it did the first time.
      const load = modules.filter((module) => remaining.includes(module)).map(({ file }) => file);
      requireRunning(thread);
      this.hasReloaded = true;
      const { result: ending } = live.evaluations.begin(workspace, { reload: { unload, load, ...hooks } });
      const result = await ending.finally(this.reportSlowSteps(thread));
      refresh.removed = unload.filter((file) => !load.includes(file));
      Object.assign(
        refresh,
        await this.outcome(thread, modules, load, result.kind === 'value' ? undefined : result),
      );
      live.modules.forget(refresh.removed);
    }
    refresh.milliseconds = performance.now() - began;
    if (refresh.faults.length > 0 || refresh.failure) return refresh;
    if (typeof scope === 'string') this.isCleared = false;
    this.emit('refreshed', refresh);
    return refresh;
  }

  /** Until the result is called. A `dispose` that waits for an open connection would otherwise look like a hang. */
  private reportSlowSteps(thread: Thread): () => void {
    let reported: string | undefined;
    const timer = setInterval(async () => {
      const state = thread.stop ? undefined : await ask(thread, 'reloadState').catch(ignore);
      if (state && state.step !== reported)
        announce(this.live.session, 'stderr', [`still waiting for ${(reported = state.step)}`]);
    }, SLOW_STEP_MS);
    return () => clearInterval(timer);
  }

  private chosen(modules: LoadedModule[], scope: RefreshScope): LoadedModule[] {
    if (scope === 'all' || (scope === 'changed' && this.isCleared)) return modules;
    if (scope === 'changed')
      return modules.filter(({ file, stamp, isMissing }) => isMissing || stampOf(file) !== stamp);
    const byFile = new Map(modules.map((module) => [module.file, module]));
    const module = byFile.get(this.live.modules.fileOf(scope.module));
    if (!module) throw new Error(`${scope.module} has not been loaded from a file`);
    return [
      ...(scope.isDeep ? withDependencies([module], byFile) : [module]),
      ...modules.filter(({ isMissing }) => isMissing),
    ];
  }

  private async faults(remaining: LoadedModule[], modules: LoadedModule[]): Promise<string[]> {
    if (remaining.length === 0) return [];
    this.check ??= new ReloadCheck(
      this.live.session.loaderSettings!,
      (await import('../../instrument/live/imports.js')).linksOf,
    );
    const loaded = new Set(modules.map(({ file }) => file));
    return this.check.faults(remaining, (file) => loaded.has(file));
  }

  private async outcome(
    thread: Thread,
    before: LoadedModule[],
    load: string[],
    failed: { error?: ErrorReport; kind: string } | undefined,
  ): Promise<Pick<Refresh, 'reloaded' | 'failure'>> {
    const [modules, { missing, step, hasUnloaded }] = await Promise.all([
      ask(thread, 'loadedModules'),
      ask(thread, 'reloadState'),
    ]);
    const known = new Set(before.map(({ file }) => file));
    const fresh = modules.filter(
      ({ file, isMissing }) => hasUnloaded && !isMissing && (load.includes(file) || !known.has(file)),
    );
    const reloaded = withDependencies(fresh, new Map(fresh.map((module) => [module.file, module]))).map(
      ({ file }) => file,
    );
    const untouched = modules.length - reloaded.length - missing.length;
    return { reloaded, failure: failed && { step, error: failed.error, missing, untouched } };
  }

  get isWatching(): boolean {
    return !!this.watcher;
  }

  /** Refreshes after each save, and logs among the program's output. */
  async watch(): Promise<void> {
    const { live } = this;
    const { session } = live;
    if (this.watcher) return;
    const workspace = this.ownWorkspace();
    const onChange = async (): Promise<void> => {
      while (session.stops.length > 0) await once(session, 'resumed').then(() => delay(RESUMED_MS));
      const refresh = await this.refresh(workspace).catch((error: unknown) => {
        if (!(error instanceof PausedError)) throw error;
      });
      if (!refresh) return onChange();
      const hasFailed = refresh.faults.length > 0 || refresh.failure;
      if (refresh.changed.length > 0 || hasFailed)
        announce(live.session, hasFailed ? 'stderr' : 'stdout', refreshLines(refresh, live.modules));
    };
    const folders = this.foldersOf(this.config) ?? [live.modules.root];
    await (this.watcher = watchSources(folders, onChange, ({ message }) => session.emit('problem', message)));
  }

  async unwatch(): Promise<void> {
    const { watcher } = this;
    this.watcher = undefined;
    await (await watcher)?.close();
  }
}
