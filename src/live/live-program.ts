// A live program: its modules, and the workspaces that evaluate in them.
import { EventEmitter, once } from 'node:events';
import path from 'node:path';
import type { Session } from '../debugger/session.js';
import type { Stop } from '../debugger/stop.js';
import type { Thread } from '../debugger/thread.js';
import { isSourceFile, withoutByteOrderMark } from '../instrument/dialect.js';
import { sourceMapUrl } from '../instrument/inline-map.js';
import { projectRoot, realPath } from '../project/paths.js';
import { firstFile } from '../project/resolve-imports.js';
import { readSource } from '../project/text.js';
import { type ResidentMessage, SCRATCH } from '../resident/contract.js';
import { visible } from '../runtime/tracing/trace-record.js';
import { failure, UnknownModuleError } from './errors.js';
import { type EvaluateRequest, Evaluation, type LoadRequest } from './evaluation.js';
import { Reloader } from './reload/reloader.js';
import { ask } from './remote-resident.js';
import type { Definition, ErrorReport, ModuleInfo } from './types.js';
import { Workspace } from './workspace.js';
import { ignore } from '../system/log.js';

interface LiveEvents {
  /** An error that belongs to no open workspace. The program lives on. */
  uncaught: [error: ErrorReport];
  ready: [];
}

const OLD_SERVER =
  'the old server still runs; close it in import.meta.hot.dispose() or module.hot.dispose(), and restart once';

const EXTENSIONS = [
  '',
  '.ts',
  '.js',
  '.tsx',
  '.jsx',
  '.mts',
  '.mjs',
  '.cts',
  '.cjs',
  '/index.ts',
  '/index.js',
];

export class LiveProgram extends EventEmitter<LiveEvents> {
  readonly root: string;
  readonly firstModule: string;
  readonly reloader: Reloader;
  /** Stands in for the first thread, where that is only a launcher's, such as npm's. */
  programThread: Thread | undefined;
  private readonly workspaces = new Map<number, Workspace>();
  private readonly evaluations = new Map<number, Evaluation>();
  /** The thread in which each module was found. */
  private readonly holders = new Map<string, Thread>();
  /** After a restart, modules are looked for only once the entry has loaded again. */
  private restarting: Promise<void> | undefined;
  private lastWorkspace = 0;
  private lastEvaluation = 0;

  /** The session must be live, and not yet started. */
  constructor(
    readonly session: Session,
    private readonly entry?: string,
  ) {
    super();
    this.root = projectRoot(session.cwd);
    this.firstModule = entry ? this.nameOf(entry) : SCRATCH;
    this.reloader = new Reloader(this);
    session.on('threadStarted', (thread) =>
      thread.link.onLive?.((message) => void this.receive(thread, message)),
    );
    session.on('restarted', () => {
      for (const each of this.workspaces.values()) each.module = this.firstModule;
      this.restarting = this.loadedBy(async () => {});
    });
    session.on('threadEnded', (thread) => {
      for (const each of this.unfinished)
        if (each.runsIn(thread)) each.settle(failure('the program has ended'));
    });
  }

  /** Starts the program. Resolves once its entry file has loaded, failed or stopped. */
  async start(): Promise<void> {
    await this.loadedBy(() => this.session.start());
    const { session } = this;
    const isCompiled = this.entry && sourceMapUrl(this.read(this.entry));
    if (isCompiled)
      session.emit(
        'problem',
        `${this.firstModule} is compiled output, whose names cannot be reached; give its source instead`,
      );
  }

  private async loadedBy(start: () => Promise<void>): Promise<void> {
    const { session } = this;
    const started = Promise.race([once(session, 'threadStarted'), session.ended]);
    const loaded = Promise.race([once(this, 'ready'), once(session, 'stopped'), session.ended]);
    await start();
    await started;
    await (this.entry ? loaded : session.whenSetUp());
  }

  private async receive(thread: Thread, message: ResidentMessage): Promise<void> {
    // Traces that were made earlier come first.
    await thread.settled();
    if (message.type === 'abandoned') return;
    if (message.type === 'ready') return void this.emit('ready');
    if (message.type === 'result') {
      this.session.stopsNoMore = false;
      return this.evaluations.get(message.job)?.settle(message.result);
    }
    const workspace = this.workspaces.get(message.workspace ?? 0);
    if (message.type === 'needsInput') workspace?.emit('needsInput', message.job);
    else if (message.type === 'output') {
      if (!workspace?.emit('output', message.stream, message.text, message.job))
        this.session.emit('output', message.stream, message.text);
    } else {
      for (const each of workspace ? [workspace] : this.workspaces.values()) each.error = message.error;
      if (!workspace?.emit('uncaught', message.error, message.job!)) this.emit('uncaught', message.error);
      if (this.reloader.hasReloaded && message.error.message.includes('EADDRINUSE'))
        this.log('stderr', [OLD_SERVER]);
    }
  }

  /** A child starts where its parent is. */
  workspace(parent?: Workspace): Workspace {
    const workspace = new Workspace(++this.lastWorkspace, this, parent?.module ?? this.firstModule);
    this.workspaces.set(workspace.id, workspace);
    if (parent)
      Object.assign(workspace, { limits: { ...parent.limits }, thread: parent.thread, error: parent.error });
    if (parent?.thread) ask(parent.thread, 'copyResults', parent.id, workspace.id).catch(ignore);
    return workspace;
  }

  forget(workspace: Workspace): void {
    this.workspaces.delete(workspace.id);
  }

  begin(workspace: Workspace, request: EvaluateRequest | LoadRequest): Evaluation {
    const evaluation = new Evaluation(++this.lastEvaluation, workspace, request);
    const forget = (): void => void this.evaluations.delete(evaluation.id);
    this.evaluations.set(evaluation.id, evaluation);
    evaluation.result.then((result) => {
      if (result.kind === 'error') workspace.error = result.error;
      forget();
    }, forget);
    return evaluation;
  }

  get unfinished(): Evaluation[] {
    return [...this.evaluations.values()];
  }

  /** The unfinished evaluation that ran into this stop. */
  async evaluationAt(stop: Stop): Promise<Evaluation | undefined> {
    return this.evaluations.get((await ask(stop.thread, 'currentJob').catch(ignore)) ?? 0);
  }

  /** Ends the code that has stopped, and the evaluation that it belongs to. */
  async abandon(stop: Stop): Promise<void> {
    const evaluation = await this.evaluationAt(stop);
    await (evaluation ? evaluation.interrupt() : stop.thread.abandon(stop));
  }

  get mainThread(): Thread {
    if (this.programThread && !this.programThread.cdp.isClosed) return this.programThread;
    const [thread] = this.session.threads.values();
    if (!thread)
      throw new Error(this.session.hasEnded ? 'the program has ended' : 'the program has not started yet');
    return thread;
  }

  /** Under `npm start`, the first process is not the one that runs the project. */
  async threadWith(file: string): Promise<Thread | undefined> {
    await this.restarting;
    if (file === SCRATCH) return this.mainThread;
    const known = this.holders.get(file);
    if (known && !known.cdp.isClosed) return known;
    for (const thread of new Set([this.mainThread, ...this.session.threads.values()])) {
      if (!(await ask(thread, 'has', file).catch((error: unknown) => ignore(error) ?? false))) continue;
      this.holders.set(file, thread);
      return thread;
    }
    // An entry that failed before its first line ran is still where the user is.
    return file === this.entry ? this.mainThread : undefined;
  }

  /** These modules are no longer loaded. */
  forgetHolders(files: string[]): void {
    for (const file of files) this.holders.delete(file);
    for (const each of this.workspaces.values())
      if (files.includes(this.fileOf(each.module))) each.module = SCRATCH;
  }

  /** Says something that no request has asked for, among the program's output. */
  log(stream: 'stdout' | 'stderr', lines: string[]): void {
    this.session.emit('output', stream, lines.map((line) => `${visible(line)}\n`).join(''));
  }

  async requireThreadWith(file: string): Promise<Thread> {
    const thread = await this.threadWith(file);
    if (!thread) throw new UnknownModuleError(`${this.nameOf(file)} has not been loaded`);
    return thread;
  }

  /** The path of a module, given by its name or a path. */
  fileOf(module: string): string {
    if (module === SCRATCH) return module;
    const file = path.resolve(this.root, module);
    return this.holders.has(file) ? file : realPath(file);
  }

  nameOf(module: string): string {
    return module === SCRATCH
      ? module
      : path.relative(this.root, this.fileOf(module)).replaceAll(path.sep, '/');
  }

  /** The name of the file that a user means, who may leave out the extension or count from the working folder. */
  findModule(typed: string): string {
    const file = [this.root, this.session.cwd]
      .flatMap((base) => EXTENSIONS.map((extension) => path.resolve(base, typed) + extension))
      .find((each) => isSourceFile(each) && firstFile([each]));
    if (!file) throw new UnknownModuleError(`${typed}: no such module`);
    return this.nameOf(file);
  }

  read(module: string): string {
    return withoutByteOrderMark(readSource(this.fileOf(module), this.session.cwd));
  }

  isOnDisk(file: string, text: string): boolean {
    const plain = (source: string): string => withoutByteOrderMark(source).replaceAll('\r\n', '\n');
    return !!firstFile([file]) && plain(this.read(file)) === plain(text);
  }

  async has(module: string): Promise<boolean> {
    return !!(await this.threadWith(this.fileOf(module)));
  }

  private async fromEachThread<Item>(
    read: (thread: Thread) => Promise<Item[]>,
    keyOf: (item: Item) => string,
  ): Promise<Item[]> {
    const lists = await Promise.all(
      [...this.session.threads.values()].map((thread) =>
        read(thread).catch((error: unknown) => ignore(error) ?? []),
      ),
    );
    return [...new Map(lists.flat().map((item) => [keyOf(item), item])).values()];
  }

  async modules(): Promise<ModuleInfo[]> {
    const modules = await this.fromEachThread(
      (thread) => ask(thread, 'modules'),
      ({ name }) => name,
    );
    return modules.sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  async bindings(module: string): Promise<Definition[]> {
    const file = this.fileOf(module);
    return ask(await this.requireThreadWith(file), 'bindings', file);
  }

  private definitions(): Promise<Definition[]> {
    return this.fromEachThread(
      (thread) => ask(thread, 'definitions'),
      ({ module, name }) => `${module} ${name}`,
    );
  }

  async marked(): Promise<Definition[]> {
    return (await this.definitions()).filter(({ marks }) => marks);
  }

  /** `query` is a regular expression; one that does not parse is taken as text. */
  async apropos(
    query: string,
    { docs, module }: { docs?: boolean; module?: string } = {},
  ): Promise<Definition[]> {
    const pattern = patternOf(query);
    const all = module ? await this.bindings(module) : await this.definitions();
    return all.filter(({ name, doc = '' }) => pattern.test(name) || (!!docs && pattern.test(doc)));
  }

  async undefine(module: string, name: string): Promise<void> {
    const file = this.fileOf(module);
    await ask(await this.requireThreadWith(file), 'undefine', file, name);
  }
}

function patternOf(query: string): RegExp {
  try {
    return new RegExp(query, 'i');
  } catch (error) {
    ignore(error);
    return new RegExp(query.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'), 'i');
  }
}
