// The debugger's half of `await` at a stop; `parking.ts` in the runtime tells the story. For front ends, the stop
// never ends: its frames are mended in place each time that it comes back.
import { PREFIX } from '../../runtime/contract.js';
import type { HaltInfo } from '../../runtime/control.js';
import type { Return } from '../../runtime/stopping/halts.js';
import { type Cdp, ClosedError, type Protocol } from '../../target/cdp.js';
import { type CallFrame, type Frame, topAndCallers } from '../frames.js';
import { ByReference, type Remote, type RemoteObject } from '../remote-control.js';
import type { Scripts } from '../scripts/scripts.js';
import { type FrameEvaluator, IN_PARKED_SCOPE } from './evaluation.js';
import { objectsOf, renewObjects, scopesOf } from './scopes.js';
import { namesIn } from './snippets.js';
import type { Prepared } from './typed-code.js';

type Paused = Protocol.Debugger.PausedEvent;
type Comeback = { paused: Paused; after: Return };

const KEPT_FRAMES = 30;
const HAS_RUN_ON = 'this call has run on during an await; its variables are as they were before';
const IS_HELD =
  'since the await, the variables are copies from the throw, and assigning to them has no effect';

export class ParkedCall {
  /** Set while the program runs. */
  private comeback: { resolve(back: Comeback): void; reject(error: Error): void } | undefined;
  /** V8's frames as they were at the stop, once the program has run. */
  private kept: (CallFrame | undefined)[] | undefined;
  /** The names in code that may have assigned. */
  private readonly assigned = new Set<string>();

  private constructor(
    private readonly reach: { cdp: Cdp; remote: Remote; scripts: Scripts },
    private readonly top: Frame,
    /** At a throw, the call is left with copies of its variables. `call` is needed if V8 has made the stop. */
    private thrown?: { call: RemoteObject | undefined },
  ) {}

  static atThrow(reach: ParkedCall['reach'], top: Frame, call: RemoteObject | undefined): ParkedCall {
    return new ParkedCall(reach, top, { call });
  }

  /** From here on, code for the top frame runs in a closure, which has its own copies of the call's locals. */
  static async open(reach: ParkedCall['reach'], top: Frame): Promise<ParkedCall> {
    const callFrame = top.callFrame!;
    const expression = `void (${IN_PARKED_SCOPE} = (${PREFIX}Code) => eval(${PREFIX}Code))`;
    await reach.cdp.send('Debugger.evaluateOnCallFrame', {
      callFrameId: callFrame.callFrameId,
      expression,
      silent: true,
    });
    callFrame.isParked = true;
    return new ParkedCall(reach, top);
  }

  get isWaiting(): boolean {
    return !!this.comeback;
  }

  noteCode({ code, mayAssign }: Prepared): void {
    if (mayAssign) for (const name of namesIn(code)) this.assigned.add(name);
  }

  /** Lets the program run until the evaluation ends. `onRunning` is called once it can be interrupted. */
  async wait(frames: Frame[], onRunning: () => void): Promise<Return> {
    const { remote } = this.reach;
    this.kept ??= await Promise.all(frames.map((frame, index) => this.keep(frame, index)));
    const call = this.thrown?.call;
    this.thrown &&= { call: undefined };
    await remote.call('waitForEvaluation', this.top.probed!.site.id, call && new ByReference(call));
    const back = this.runUntilBack();
    onRunning();
    const { after } = await back;
    await this.renew();
    return after;
  }

  private async keep(frame: Frame, index: number): Promise<CallFrame | undefined> {
    const { callFrame } = frame;
    if (!callFrame) return undefined;
    callFrame.callFrameId = '';
    if (index > 0) frame.note = HAS_RUN_ON;
    else if (this.thrown) frame.note = IS_HELD;
    const objects = objectsOf([callFrame]).map((object) => new ByReference(object));
    // A frame in a realm without the runtime cannot be kept.
    const isKept =
      index < KEPT_FRAMES &&
      (await this.reach.remote.call('parking.keepScopes', index, ...objects).then(
        () => true,
        () => false,
      ));
    return (frame.callFrame = isKept ? callFrame : undefined);
  }

  private async renew(from = 0): Promise<void> {
    await Promise.all(
      this.kept!.map(async (callFrame, index) => {
        if (callFrame && index >= from)
          renewObjects([callFrame], await this.reach.remote.fetchAll('parking.keptScopes', index));
      }),
    );
  }

  private runUntilBack(): Promise<Comeback> {
    return new Promise((resolve, reject) => {
      this.comeback = { resolve, reject };
      this.reach.cdp.send('Debugger.resume', {}).catch((error: Error) => this.giveUp(error));
    });
  }

  /** True if this pause is the stop coming back. */
  takes(paused: Paused, halt: HaltInfo): boolean {
    if (halt.kind !== 'stop' || !halt.after || !this.comeback) return false;
    this.comeback.resolve({ paused, after: halt.after });
    this.comeback = undefined;
    return true;
  }

  /** The stop will not come back. */
  giveUp(error: Error = new ClosedError()): void {
    this.comeback?.reject(error);
    this.comeback = undefined;
  }

  /** Puts the call back on the stack, with what evaluations have assigned. Gives the pause, if there is a new one. */
  async close(evaluation: FrameEvaluator, onProblem: (error: Error) => void): Promise<Paused | undefined> {
    if (this.thrown) return undefined;
    const { reach, top } = this;
    const callFrame = top.callFrame!;
    let paused: Paused | undefined;
    if (this.kept) {
      await reach.remote.call('unpark');
      ({ paused } = await this.runUntilBack());
      Object.assign(callFrame, (await topAndCallers(reach.scripts, paused.callFrames))!.top.callFrame);
      await this.renew(1);
    }
    callFrame.isParked = false;
    const locals = scopesOf(top)[0]!.objects.map((object) => new ByReference(object));
    const names =
      this.assigned.size > 0 ? await reach.remote.call('namesAmong', [...this.assigned], ...locals) : [];
    const copies = names
      .filter((name) => !name.startsWith(PREFIX))
      .map((name) => `try { ${name} = ${IN_PARKED_SCOPE}("${name}") } catch {}`);
    const prepared = {
      code: copies.join('\n'),
      declared: [],
      awaits: false,
      isFollowed: false,
      mayAssign: true,
      trailer: '',
    };
    if (copies.length > 0) await evaluation.execute(prepared, top).catch(onProblem);
    return paused;
  }
}
