// The modules of a live program: their names, their files, the thread that holds each, and what they define.
import { EventEmitter } from 'node:events';
import path from 'node:path';
import type { Session } from '../debugger/session.js';
import type { Thread } from '../debugger/thread.js';
import { isSourceFile, withoutByteOrderMark } from '../instrument/dialect.js';
import { projectRoot, realPath } from '../project/paths.js';
import { firstFile } from '../project/resolve-imports.js';
import { readSource } from '../project/text.js';
import { type Definition, SCRATCH } from '../resident/contract.js';
import { ignore } from '../system/log.js';
import { UnknownModuleError } from './errors.js';
import { ask } from './remote-resident.js';
import type { ModuleInfo } from './types.js';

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

export class Modules extends EventEmitter<{ removed: [files: string[]] }> {
  readonly root: string;
  /** Stands in for the first thread, where that is only a launcher's, such as npm's. */
  programThread: Thread | undefined;
  /** The thread in which each module was found. */
  private readonly holders = new Map<string, Thread>();
  private restarting: Promise<void> | undefined;

  constructor(
    private readonly session: Session,
    private readonly entry: string | undefined,
  ) {
    super();
    this.root = projectRoot(session.cwd);
  }

  /** After a restart, modules are looked for only once the entry has loaded again. */
  waitFor(loaded: Promise<void>): void {
    this.restarting = loaded;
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

  async requireThreadWith(file: string): Promise<Thread> {
    const thread = await this.threadWith(file);
    if (!thread) throw new UnknownModuleError(`${this.nameOf(file)} has not been loaded`);
    return thread;
  }

  /** These modules are no longer loaded. */
  forget(files: string[]): void {
    for (const file of files) this.holders.delete(file);
    this.emit('removed', files);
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

  async list(): Promise<ModuleInfo[]> {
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
