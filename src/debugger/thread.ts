// One JavaScript thread of the program, and the life of its pauses.
import { EventEmitter } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import { HALT_URL } from '../runtime/contract.js';
import { ignore } from '../system/log.js';
import { type Cdp, ClosedError, type Protocol, unlessClosed } from '../target/cdp.js';
import type { ThreadLink } from '../target/target.js';
import { Binder } from './breakpoints/binder.js';
import { consoleOutput, type ProgramOutput } from './console-output.js';
import type { Displays } from './displays.js';
import { Inspection } from './evaluation/inspection.js';
import type { ParkedCall } from './evaluation/parked-call.js';
import type { Move } from './moves.js';
import { depthOfUserCode, explainPause, isThrow } from './pauses.js';
import { Remote } from './remote-control.js';
import { type ReportEvents, Reports } from './reports.js';
import { HiddenScripts } from './scripts/hidden-scripts.js';
import { type Script, Scripts } from './scripts/scripts.js';
import { Stepping } from './stepping.js';
import { Stop } from './stop.js';
import type { StopDetails } from './stop-details.js';
import type { ThreadContext, ThreadParts } from './thread-parts.js';
import type { ExceptionFilters } from './throws/catch-mode.js';
import { Exceptions } from './throws/exceptions.js';

interface ThreadEvents extends ReportEvents {
  stopped: [Stop];
  resumed: [Move];
  script: [Script];
  output: ProgramOutput;
}

/** Trace records wait this long in the program, so that they travel in batches. */
const RECORD_DELAY_MS = 15;
/** If no probe fires this soon after `pause`, V8 is asked instead. */
const PROBE_PATIENCE_MS = 100;
/** How long a running thread has to obey V8's pause before it is asked again. */
const PAUSE_PATIENCE_MS = 100;

/** By default V8 keeps the text of every script that it has collected, each of the debugger's calls included. */
const COLLECTED_SCRIPT_BYTES = 100_000;
const RECORDED_DEPTH = 32;

export class Thread extends EventEmitter<ThreadEvents> implements ThreadParts {
  readonly name: string;
  readonly cdp: Cdp;
  readonly remote: Remote;
  readonly scripts: Scripts;
  readonly hidden: HiddenScripts;
  readonly binder: Binder;
  readonly exceptions: Exceptions;
  readonly stepping: Stepping = new Stepping(this);
  readonly reports: Reports = new Reports(this);
  stop: Stop | undefined;
  /** The names that evaluations have declared. */
  readonly declared = new Set<string>();
  /** From the first `await` at a stop until the stop is left. */
  parked: ParkedCall | undefined;
  resumeCount = 0;
  isPausing = false;
  /** While V8 is paused in the runtime: the frame there, whose scope is the global one. */
  haltFrameId: string | undefined;
  /** V8 has been asked to pause, which cannot be taken back. */
  expectsPause = false;
  /** Asked at the next pause: whether to end the code that is running. */
  private endsIf: (() => Promise<boolean>) | undefined;
  /** V8 is paused, whether or not that is a stop. */
  private isHalted = false;
  private depth = 0;
  private isResuming = false;
  /** Pauses and batches of records are handled one at a time, which keeps them in order. */
  private queue: Promise<void> = Promise.resolve();

  constructor(
    readonly id: number,
    readonly link: ThreadLink,
    readonly context: ThreadContext & { displays: Displays },
  ) {
    super();
    const { cdp } = link;
    this.name = link.name;
    this.cdp = cdp;
    this.remote = new Remote(cdp);
    this.scripts = new Scripts(cdp, this.remote, context.paths);
    this.hidden = new HiddenScripts(cdp, this.scripts);
    this.binder = new Binder(cdp, this.remote, this.scripts, context, !!link.isPage);
    this.exceptions = new Exceptions(cdp, this.remote, context.isLaunched, context.isRecorded);

    cdp.on('Debugger.scriptParsed', (parsed) => this.onScript(this.scripts.add(parsed)));
    cdp.on('Debugger.paused', (paused) => {
      const [top] = paused.callFrames;
      this.isHalted = true;
      this.haltFrameId =
        top && this.scripts.get(top.location.scriptId).url === HALT_URL ? top.callFrameId : undefined;
      this.remote.release();
      this.enqueue(() => this.onPause(paused));
    });
    for (const event of ['Debugger.resumed', 'closed'] as const)
      cdp.on(event, () => {
        this.isHalted = false;
        this.haltFrameId = undefined;
      });
    cdp.on('closed', () => {
      this.stop = undefined;
      this.parked?.giveUp();
    });
    // Only the thread's own `resume` clears the stop first; a reload or another debugger does not.
    cdp.on('Debugger.resumed', () => this.stop && !this.isWaiting && this.leaveStop({ kind: 'continue' }));
    cdp.on('Runtime.executionContextsCleared', () => this.forgetPage());
    cdp.on('Runtime.consoleAPICalled', (call) =>
      this.enqueue(async () => void this.emit('output', ...(await consoleOutput(this, call)))),
    );
    link.onLive?.(({ type }) => type === 'abandoned' && this.remote.release());
    link.onRecords(() =>
      setTimeout(() => this.enqueue(() => this.reports.fetchRecords()), RECORD_DELAY_MS).unref(),
    );
  }

  /** The program runs for an evaluation's `await`, though the stop lasts. */
  get isWaiting(): boolean {
    return !!this.parked?.isWaiting;
  }

  async setExceptionFilters(filters: ExceptionFilters): Promise<void> {
    await Promise.all([
      this.exceptions.configure(filters),
      this.remote.call('configure', { catches: !!filters.project }),
    ]);
  }

  async start(filters: ExceptionFilters, pausesAtOnce: boolean): Promise<void> {
    await Promise.all([
      this.cdp.send('Debugger.enable', { maxScriptsCacheSize: COLLECTED_SCRIPT_BYTES }),
      this.context.recordsCallers &&
        this.cdp.send('Debugger.setAsyncCallStackDepth', { maxDepth: RECORDED_DEPTH }),
      this.exceptions.configure(filters),
    ]);
    if (this.context.switches.traced.length > 0) await this.exceptions.watchAll(true);
    await this.introduce();
    if (this.link.isPage) await this.warnOfEarlyProbes();
    if (pausesAtOnce) await this.pause();
    await this.context.whenPrepared();
    await this.link.start();
  }

  /** Probes find the runtime as their file starts, so in a page that was open before cidre came, they have missed it. */
  private async warnOfEarlyProbes(): Promise<void> {
    const announced = await Promise.all(this.scripts.user().map((script) => script.isAnnounced()));
    if (announced.includes(false))
      this.context.marks.warn({
        message: 'the page was loaded before cidre attached; reload it, so that its marks can stop',
      });
  }

  private forgetPage(): void {
    if (this.stop) this.leaveStop({ kind: 'continue' });
    this.remote.forget();
    this.declared.clear();
    this.scripts.byId.clear();
  }

  /** A page that has been loaded anew has a new runtime, which knows nothing yet. */
  async introduce(): Promise<void> {
    const { entry, switches, skipped } = this.context;
    const catches = !!this.exceptions.filters.project;
    await this.remote.call('configure', { entry, switches, skipped: skipped.patterns, catches });
    await this.binder.sync();
  }

  private onScript(script: Script | undefined): void {
    if (!script) return;
    if (script.isInternal) return this.hidden.onScript(script);
    this.emit('script', script);
    this.context.marks.sawScript(script);
    this.binder.follow(script).catch((error: Error) => this.emit('problem', error));
  }

  /** Resolves once all that it has reported so far has been emitted. */
  get reported(): Promise<void> {
    return this.queue;
  }

  private enqueue(work: () => Promise<void>): void {
    this.queue = this.queue.then(work).catch((error: Error) => {
      if (!(error instanceof ClosedError)) this.emit('problem', error);
    });
  }

  /** After a change to the session's switches. */
  async followSwitches(): Promise<void> {
    const { switches } = this.context;
    await Promise.all([
      this.remote.call('configure', { switches }),
      this.exceptions.watchAll(switches.traced.length > 0),
    ]);
  }

  /** Shows another stop, in the record or back in the present, while the thread stays paused. */
  replaceStop(old: Stop, stop: Stop): void {
    if (!old.isCurrent) throw new Error('the program is not paused');
    const { parked } = this;
    this.leaveStop({ kind: 'next' });
    this.parked = parked;
    // As after any move, the answer to the command comes before the stop.
    setImmediate(() => this.enqueue(() => this.announce(stop)));
  }

  private async announce(stop: Stop): Promise<void> {
    if (stop.details.exception?.isUncaught) await stop.selectProject();
    if (!stop.details.isIdle) await this.context.displays.showAt(stop);
    if (!this.cdp.isClosed) this.emit('stopped', (this.stop = stop));
  }

  private async stopAt(paused: Protocol.Debugger.PausedEvent, details: StopDetails): Promise<void> {
    // The program has crashed during an evaluation's `await`.
    if (this.stop) this.leaveStop({ kind: 'continue' });
    const [, passed] = await Promise.all([
      this.stepping.end(),
      details.byProbe ? details.threw : this.remote.call('hold'),
    ]);
    this.isPausing = false;
    this.depth = depthOfUserCode(this, paused);
    // A stop for the error says all there is to say of it.
    const threw = passed?.error === details.exception?.text ? undefined : passed;
    await this.announce(new Stop(this, { ...details, threw }));
  }

  private async onPause(paused: Protocol.Debugger.PausedEvent): Promise<void> {
    const began = performance.now();
    try {
      // The program stands still, so its output can be read while it answers.
      const [{ halt, records, lights }] = await Promise.all([
        this.remote.call('situation'),
        this.context.drainOutput(),
      ]);
      this.reports.announceRecords(records);
      await this.reports.announceLights(lights);
      if (this.parked?.takes(paused, halt)) return;
      const { endsIf } = this;
      this.endsIf = undefined;
      if (await endsIf?.()) return await this.terminate();
      const verdict = await explainPause(this, paused, halt);
      if (verdict === 'handled') return;
      this.expectsPause = false;
      if (verdict !== 'resume') return await this.stopAt(paused, verdict);
    } catch (error) {
      // The program must never be left paused with nobody told.
      if (error instanceof ClosedError) return;
      this.emit('problem', error as Error);
    }
    const loss = isThrow(paused) && (await this.exceptions.spend(performance.now() - began));
    if (loss) {
      await this.stepping.expectThrowTo(0);
      this.emit('problem', new Error(`the program throws so often that ${loss}`));
    }
    await this.stepping.carryOn(paused.callFrames);
  }

  async resume(stop: Stop, move: Move): Promise<void> {
    if (!stop.isCurrent || this.isResuming) throw new Error('the program is not paused');
    this.isResuming = true;
    try {
      const paused = await this.parked?.close(stop.evaluation, (error) => this.emit('problem', error));
      this.parked = undefined;
      if (paused) this.depth = depthOfUserCode(this, paused);
      const go = await this.stepping.prepare(stop, move, this.depth);
      this.leaveStop(move);
      await go().catch(unlessClosed);
    } finally {
      this.isResuming = false;
    }
  }

  /** Ends the code on the stack, with no `catch` or `finally`. The thread goes on with its next event. */
  async abandon(stop: Stop): Promise<void> {
    await stop.interrupt();
    if (!stop.isCurrent) throw new Error('the program is not paused');
    await this.parked?.close(stop.evaluation, ignore);
    this.leaveStop({ kind: 'continue' });
    await this.terminate();
  }

  /** The same for a running thread. It is paused first, so that `test` is about the code that is ended. */
  async abandonIf(test: () => Promise<boolean>): Promise<void> {
    this.endsIf = test;
    this.expectsPause = true;
    await this.hidden.hideNode(true);
    // V8 drops a request that comes at a bad moment, as in the middle of `console.log`.
    while (this.endsIf === test && !this.stop) {
      if (!this.isHalted) {
        // The pause could otherwise fall in one of cidre's own calls.
        this.remote.hold();
        await this.cdp.send('Debugger.pause');
      }
      await delay(PAUSE_PATIENCE_MS);
      // If the code has ended by itself, the request waits for the next that runs.
      if (this.endsIf === test && !this.isHalted)
        await this.cdp.send('Runtime.evaluate', { expression: '0' });
    }
    if (this.endsIf !== test) return;
    // A stop was on its way already.
    this.endsIf = undefined;
    if ((await test()) && this.stop) await this.abandon(this.stop);
  }

  private async terminate(): Promise<void> {
    this.expectsPause = false;
    await Promise.all([this.stepping.end(), this.hidden.hideNode(false), this.remote.call('abandonStack')]);
    // V8 would end a call that came now, instead of the program's code or along with it.
    this.remote.hold();
    await this.cdp.send('Debugger.resume', { terminateOnResume: true });
  }

  /** Resolves once the pauses and records that have been reported so far have been dealt with. */
  settled(): Promise<void> {
    return this.queue;
  }

  /** For evaluating in the global scope while the thread runs. */
  inspect(): Inspection {
    return new Inspection(this);
  }

  private leaveStop(move: Move): void {
    this.parked?.giveUp(new Error('the stop has ended during the await'));
    this.stop = this.parked = undefined;
    this.resumeCount++;
    this.emit('resumed', move);
  }

  cancelPause(): void {
    if (!this.isPausing) return;
    this.isPausing = false;
    // Not in the queue: V8 may take its pause in this very call, and that pause must be handled for the call to end.
    this.remote.call('cancelPause').catch(ignore);
  }

  /** After `pause`, for a thread that runs nothing: gives V8 something to pause in. */
  pauseIdle(): void {
    if (!this.isPausing || this.isHalted) return;
    // The answer comes only once the stop is over.
    this.cdp.send('Runtime.evaluate', { expression: `debugger\n//# sourceURL=${HALT_URL}` }).catch(ignore);
  }

  /** An idle program stops when it next runs any of the user's code. */
  async pause(): Promise<void> {
    if (this.stop || this.isPausing) return;
    this.isPausing = true;
    const askV8 = async (): Promise<void> => {
      if (!this.isPausing) return;
      this.expectsPause = true;
      await this.hidden.hideNode(true);
      await this.cdp.send('Debugger.pause');
    };
    if (!this.context.isLaunched) return askV8();
    await this.remote.call('pause');
    setTimeout(() => this.enqueue(askV8), PROBE_PATIENCE_MS).unref();
  }
}
