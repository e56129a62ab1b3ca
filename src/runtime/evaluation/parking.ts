// Lets an evaluation `await` at a stop. Nothing runs while V8 is paused, so the stopped call is parked: its probe
// awaits a promise of ours, and the rest of the program runs on, muted. A probe can await only once, so the call
// stays parked until the user moves on, and meanwhile the stop is shown from pauses that are outside it. At a throw,
// the call is parked once the error reaches its next `catch` or `finally`.
import type { Call } from '../calls.js';
import type { Core } from '../core.js';
import type { Return, StopHalt } from '../stopping/halts.js';

export class Parking {
  /** Evaluates code in the scope that the call had. The debugger makes it. */
  inScope: ((code: string) => unknown) | undefined;
  private parked: { stop: StopHalt; release: (call: Call) => void; isAtProbe: boolean } | undefined;
  private scopes: unknown[][] = [];
  private stopWaiting: (() => void) | undefined;
  private returnsToStop = false;

  constructor(private readonly core: Pick<Core, 'host' | 'muting' | 'halter'>) {}

  /** V8's copies of a frame's scopes would not outlast the pause. */
  keepScopes(frame: number, ...scopes: unknown[]): void {
    this.scopes[frame] = scopes;
  }

  keptScopes(frame: number): unknown[] | undefined {
    return this.scopes[frame];
  }

  /** The debugger resumes V8 next. If V8 has made the stop, `frame` and `site` say where. */
  wait(frame: unknown, site: number): void {
    const { core } = this;
    if (!this.parked) {
      const isAtProbe = !!core.halter.stop;
      const stop = this.stopOf(frame, site);
      stop.call.parked = new Promise((release) => (this.parked = { stop, release, isAtProbe }));
      if (isAtProbe) stop.call.suspend();
      core.muting.change(1);
    }
    this.stopWaiting = core.host.evaluation?.whenStranded(() => this.comeBack('stranded')) ?? (() => {});
  }

  private stopOf(frame: unknown, site: number): StopHalt {
    const { halter } = this.core;
    const call = halter.callAt(frame);
    if (!call?.canSuspend || !call.file) throw new Error('this call cannot wait here');
    return halter.stop ?? { kind: 'stop', reason: 'exception', call, site: call.file.table.sites[site]! };
  }

  comeBack(after: Return): void {
    if (!this.stopWaiting) return;
    // The debugger is busy with another pause, in which it has asked for this.
    if (this.core.halter.current) return this.core.host.soon!(() => this.comeBack(after));
    this.endWait();
    this.core.halter.halt({ ...this.parked!.stop, after });
  }

  interrupt(): void {
    this.core.host.soon!(() => this.comeBack('interrupted'));
  }

  /** Lets the call go on. With `returnsToStop`, it first stops once more, in its own frame. */
  release(returnsToStop: boolean): void {
    if (!this.parked?.stop.call.parked) return;
    this.endWait();
    this.returnsToStop = returnsToStop;
    const { stop, release, isAtProbe } = this.parked;
    release(stop.call);
    // After a throw, it is not certain that the call has come to a place where it waits.
    if (!isAtProbe) this.unparked(stop.call);
  }

  unparked(call: Call): void {
    if (this.parked?.stop.call !== call) return;
    this.core.muting.change(-1);
    if (this.returnsToStop) this.core.halter.halt({ ...this.parked.stop, after: 'unparked' });
    this.forget();
  }

  forget(): void {
    this.endWait();
    this.parked = this.inScope = undefined;
    this.scopes = [];
  }

  private endWait(): void {
    this.stopWaiting?.();
    this.stopWaiting = undefined;
  }
}
