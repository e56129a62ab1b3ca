// One debugged program: its threads, its breakpoints, and the events that front ends show.
import { EventEmitter, once } from 'node:events';
import { isDeepStrictEqual } from 'node:util';
import type { Problem } from '../instrument/problem.js';
import type { Analysis } from '../loader/analysis.js';
import { warningText } from '../loader/notices.js';
import { FileSelection } from '../project/file-selection.js';
import { displayPath, isDependency } from '../project/paths.js';
import type { LoaderSettings } from '../project/settings.js';
import { SkippedFiles } from '../runtime/files/skipped-files.js';
import { visible } from '../runtime/tracing/trace-record.js';
import type { Switches } from '../runtime/tracing/watch.js';
import { ignore } from '../system/log.js';
import { unlessClosed } from '../target/cdp.js';
import type { ThreadLink } from '../target/target.js';
import { type Breakpoint, type BreakpointRequest, Breakpoints } from './breakpoints/breakpoints.js';
import { Finder } from './breakpoints/finder.js';
import { Watchpoints } from './breakpoints/watchpoints.js';
import { Displays } from './displays.js';
import { Lights } from './lights.js';
import { MarkBook } from './marks/mark-book.js';
import { PathMapping } from './scripts/path-mapping.js';
import type { SessionEvents, SessionOptions, SessionTarget } from './session-types.js';
import type { Stop } from './stop.js';
import { Thread } from './thread.js';
import type { ExceptionFilters } from './throws/catch-mode.js';

export const QUIT_CODE = 130;
/** If `pause` has found no code running for this long, the program is idle. */
const IDLE_MS = 200;

/** True if the item has been added, false if an equal one has been taken out. */
function toggle<Item>(list: Item[], item: Item): boolean {
  const index = list.findIndex((other) => isDeepStrictEqual(other, item));
  if (index < 0) list.push(item);
  else list.splice(index, 1);
  return index < 0;
}

export class Session extends EventEmitter<SessionEvents> {
  readonly cwd: string;
  readonly analysis: Analysis;
  readonly breakpoints: Breakpoints;
  readonly finder: Finder;
  readonly marks: MarkBook;
  readonly watchpoints = new Watchpoints(() => this.breakpoints.nextId());
  readonly displays = new Displays();
  readonly lights = new Lights();
  readonly switches: Switches;
  readonly threads = new Map<number, Thread>();
  /** Resolves with the exit status. */
  readonly ended: Promise<number>;
  stopCount = 0;
  recordCount = 0;
  hasEnded = false;
  /** A front end with a slow reader sets this; the program then waits instead of piling up its traces. */
  waitForReader: (() => Promise<void>) | undefined;
  /** After `continue-all`. */
  stopsNoMore = false;
  /** In a REPL, what `quit` does at a stop instead of ending the program. */
  abandon: ((stop: Stop) => Promise<void>) | undefined;
  private connection: SessionTarget | undefined;
  private exceptionFilters: ExceptionFilters;
  private readonly lastReports: Promise<void>[] = [];
  private isRestarting = false;
  private lastThreadId = 0;
  private latestSetUp: Promise<void> | undefined;
  private prepared: Promise<void> | undefined;
  private hasQuit = false;
  private needsAccount: boolean;
  private pausesFirstThread = false;

  constructor(private readonly options: SessionOptions) {
    super();
    this.cwd = options.cwd;
    this.breakpoints = options.breakpoints ?? new Breakpoints(this.cwd);
    this.switches = { lit: [...(options.loaderSettings?.lit ?? [])], traced: [] };
    this.analysis = this.breakpoints.analysis;
    this.exceptionFilters = options.filters ?? { uncaught: {} };
    this.finder = new Finder(this.cwd, this.analysis, () =>
      [...this.threads.values()].flatMap(({ scripts }) => scripts.user().map(({ path }) => path)),
    );
    const { loaderSettings: settings } = options;
    this.marks = new MarkBook(
      this.cwd,
      this.breakpoints,
      settings && new FileSelection(settings),
      (warning) => this.warn(warning),
    );
    this.needsAccount = !options.skipsAccount;
    this.ended = new Promise((resolve) => this.once('exited', resolve));
  }

  /** The stops that wait for a command, oldest thread first. */
  get stops(): Stop[] {
    return [...this.threads.values()].flatMap(({ stop }) => stop ?? []);
  }

  get filters(): ExceptionFilters {
    return this.exceptionFilters;
  }

  /** Whether the filters are the user's choice, and not the default. */
  get hasChosenFilters(): boolean {
    return !!this.options.filters;
  }

  get loaderSettings(): LoaderSettings | undefined {
    return this.options.loaderSettings;
  }

  get isLaunched(): boolean {
    return this.connection?.isLaunched ?? true;
  }

  /** Resolves once the latest thread has been set up. */
  async whenSetUp(): Promise<void> {
    await this.latestSetUp;
  }

  display(file: string): string {
    return displayPath(file, this.cwd);
  }

  /** Throws, with a message for the user, if the program cannot be started or reached. */
  async start(): Promise<void> {
    await this.open(this.options.connect(this));
  }

  /** Ends the program and runs it again. If its files are wrong now, this throws and leaves it as it is. */
  async restart(): Promise<void> {
    if (!this.options.canRestart) throw new Error('only a program that cidre has started can be restarted');
    if (!this.connection || this.isRestarting) throw new Error('the program has not started yet');
    await this.followEdits([...new Set(this.breakpoints.all.flatMap(({ path }) => path ?? []))]);
    const [{ target }, next] = [this.connection, this.options.connect(this)];
    this.isRestarting = true;
    const gone = once(target, 'exit');
    target.kill();
    await gone;
    while (this.threads.size > 0) await once(this, 'threadEnded');
    this.isRestarting = this.stopsNoMore = false;
    this.lastThreadId = 0;
    this.marks.clear();
    for (const { path } of this.lights.files) this.emit('lights', this.lights.clear(path));
    this.emit('restarted');
    if (this.hasQuit) {
      next.target.kill();
      return this.end(QUIT_CODE);
    }
    await this.open(next).catch((error: unknown) => {
      this.emit('problem', (error as Error).message);
      this.end(2);
    });
  }

  private async open(connection: SessionTarget): Promise<void> {
    const { target, isLaunched, getsProbes } = (this.connection = connection);
    const context: Thread['context'] = {
      whenPrepared: () => this.prepared,
      breakpoints: this.breakpoints,
      paths: new PathMapping(this.cwd, this.options.roots),
      marks: this.marks,
      isLaunched,
      isRecorded: !!this.loaderSettings?.record,
      entry: this.options.entry,
      keepsStartPause: () => this.options.keepsStartPause ?? this.breakpoints.all.length === 0,
      recordsCallers: this.options.recordsCallers ?? !isLaunched,
      switches: this.switches,
      skipped: new SkippedFiles(this.options.skipped),
      displays: this.displays,
      getsProbes,
      stopsNoMore: () => this.stopsNoMore,
      drainOutput: async () => {
        await this.waitForReader?.();
        await target.drainOutput();
      },
    };
    this.once('stopped', () => (context.entry = undefined));
    target.on('thread', (link) => this.addThread(link, context));
    target.on('output', (stream, text, call) => {
      const thread = call && [...this.threads.values()].find(({ link }) => link.pid === call.pid);
      this.emit('output', stream, text, call && { ...call, threadId: thread?.id });
    });
    target.on('notice', (notice) => this.marks.take(notice));
    target.on('exit', async (code) => {
      // The last console calls of an attached program are still being printed.
      if (!isLaunched) await Promise.all(this.lastReports);
      if (!this.isRestarting) this.end(this.hasQuit ? QUIT_CODE : code);
    });
    await target.start();
    this.prepared = connection.prepare?.(() => !this.hasEnded && this.connection === connection);
    // An attached program is running already, so its breakpoints must hold by the time this returns.
    if (!isLaunched) await this.latestSetUp;
  }

  private end(code: number): void {
    if (this.hasEnded) return;
    this.hasEnded = true;
    // A program that could not be loaded has had its own message.
    const isSilent = this.needsAccount && this.recordCount === 0 && code !== 2;
    if (isSilent && this.lastThreadId > 0) this.marks.giveAccount();
    else if (isSilent && code === 0 && !this.marks.hasWarned)
      this.marks.warn({
        message: 'the command started no Node that cidre could reach, so nothing could stop',
      });
    this.emit('exited', code);
  }

  private warn(warning: Problem): void {
    if (!this.emit('warning', warning))
      this.emit('output', 'stderr', `cidre: ${visible(warningText(warning, this.cwd))}\n`);
  }

  private addThread(link: ThreadLink, context: Thread['context']): void {
    const thread = new Thread(++this.lastThreadId, link, context);
    this.threads.set(thread.id, thread);
    thread.on('stopped', (stop) => {
      this.stopCount++;
      this.needsAccount &&= stop.reason === 'pause';
      this.marks.stoppedAt(stop.top, stop.details.breakpoint, stop.reason === 'directive');
      // One pause is enough; threads that were idle must not each stop later.
      for (const other of this.threads.values()) if (other !== thread) other.cancelPause();
      this.emit('stopped', stop);
    });
    thread.on('resumed', (move) => {
      this.stopsNoMore = move.kind === 'continue-all';
      this.emit('resumed', thread);
      if (this.stopsNoMore) for (const stop of this.stops) stop.resume(move).catch(ignore);
    });
    thread.on('records', (records) => {
      this.recordCount += records.length;
      this.emit('records', records, thread.id);
    });
    thread.on('late', ({ expression, text, hasThrown }) =>
      hasThrown
        ? this.emit('problem', `the evaluation of ${expression} has thrown ${text}`)
        : this.emit('late', { expression, value: text }),
    );
    thread.on('lights', (values) => {
      this.recordCount += values.length;
      for (const file of this.lights.update(values)) this.emit('lights', file);
    });
    thread.on('output', (...output) => this.emit('output', ...output));
    thread.on('script', (script) => this.emit('script', script));
    thread.on('problem', (error) => this.emit('problem', error.message));
    link.cdp.on('closed', () => {
      this.threads.delete(thread.id);
      if (!context.isLaunched) this.lastReports.push(thread.reported);
      this.watchpoints.forget(thread.remote);
      this.emit('threadEnded', thread);
    });
    this.emit('threadStarted', thread);
    const pausesAtOnce = this.pausesFirstThread;
    this.pausesFirstThread = false;
    this.latestSetUp = thread
      .start(this.filters, pausesAtOnce)
      .catch(unlessClosed)
      .catch((error: Error) => {
        this.emit('problem', `${thread.name} runs without the debugger: ${error.message}`);
        return link.start().catch(unlessClosed);
      });
  }

  private async inEachThread(work: (thread: Thread) => Promise<unknown>): Promise<void> {
    await Promise.all([...this.threads.values()].map((thread) => work(thread).catch(unlessClosed)));
  }

  /** Throws an error that names the place if the breakpoint can never stop. */
  async addBreakpoint(request: BreakpointRequest): Promise<Breakpoint> {
    const breakpoint = await this.breakpoints.add(request);
    await this.bindBreakpoints();
    return breakpoint;
  }

  /** These files are about to be loaded again. An editor moves its own breakpoints. */
  async followEdits(files: string[]): Promise<void> {
    if (!this.options.breakpoints) for (const file of files) await this.breakpoints.followEdit(file);
  }

  /** Call after changing `breakpoints`. */
  bindBreakpoints(): Promise<void> {
    this.connection?.onBreakpoints?.();
    return this.inEachThread((thread) => thread.binder.sync());
  }

  /** True if the whole file is lit now. */
  async toggleLit(file: string): Promise<boolean> {
    const { live, record, lit } = this.loaderSettings ?? {};
    if (!live && !record && !lit?.includes(file))
      throw new Error(
        `${this.display(file)} was not loaded to be lit; start with --light FILE, or in a live program`,
      );
    const isOn = toggle(this.switches.lit, file);
    await this.inEachThread((thread) => thread.followSwitches());
    if (isOn) return true;
    // What is still on its way must not light the file again.
    await this.inEachThread((thread) => thread.reports.fetchLights());
    this.emit('lights', this.lights.clear(file));
    return false;
  }

  /** True if the function, or without a name the whole file, is traced now. */
  async toggleTraced(path: string, name?: string): Promise<boolean> {
    const isOn = toggle(this.switches.traced, { path, name });
    await this.inEachThread((thread) => thread.followSwitches());
    return isOn;
  }

  setExceptionFilters(filters: ExceptionFilters): Promise<void> {
    this.exceptionFilters = filters;
    return this.inEachThread((thread) => thread.setExceptionFilters(filters));
  }

  /** Stops whichever thread runs the user's code, or that one. If none does, one stops without a frame. */
  async pause(only?: Thread): Promise<void> {
    this.pausesFirstThread = this.lastThreadId === 0;
    const threads = only ? [only] : [...this.threads.values()];
    await this.inEachThread(async (thread) => threads.includes(thread) && thread.pause());
    // A thread that has loaded nothing of the project is a launcher's, or is still starting.
    const hasProject = ({ scripts }: Thread): boolean =>
      scripts.user().some(({ path }) => !isDependency(path));
    const timer = setInterval(() => {
      const waiting = threads.filter(({ isPausing, cdp }) => isPausing && !cdp.isClosed);
      if (waiting.length === 0) clearInterval(timer);
      (waiting.find(hasProject) ?? waiting.findLast(({ scripts }) => scripts.user().length > 0))?.pauseIdle();
    }, IDLE_MS).unref();
  }

  signal(name: NodeJS.Signals): void {
    this.connection?.target.signal(name);
  }

  /** Ends a program that cidre started, and leaves running one that it attached to. */
  quit(): Promise<void> {
    this.hasQuit = true;
    return this.connection?.target.isOwned === false ? this.detach() : this.kill();
  }

  /** Ends the program at once. */
  async kill(): Promise<void> {
    this.hasQuit = true;
    if (this.connection) this.connection.target.kill();
    else this.end(QUIT_CODE);
    await this.ended;
  }

  /** Ends the session, and leaves the program running. */
  async detach(): Promise<void> {
    await this.inEachThread((thread) => thread.remote.call('detach').catch(ignore));
    await this.connection?.target.detach();
    this.end(this.hasQuit ? QUIT_CODE : 0);
  }
}
