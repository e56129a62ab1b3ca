// Stops the program after a watched place has changed.
import type { Call } from '../calls.js';
import type { Core } from '../core.js';
import { contains, type Site } from '../files/source-file.js';
import { print } from '../values/print.js';
import type { StopRequest } from './halts.js';
import type { Changed, WatchedPlaces } from './watchpoints.js';

export class ChangeStops {
  private told: [value: unknown] | undefined;

  constructor(
    private readonly core: Pick<Core, 'host' | 'halter' | 'stepper'>,
    private readonly watchpoints: WatchedPlaces,
  ) {}

  /** From the debugger, during a halt of the kind `watch`. */
  tell(value: unknown): void {
    this.told = [value];
  }

  private changeIn(call: Call, next: Site | undefined): Changed | undefined {
    for (const watchpoint of this.watchpoints.localsOf(call, next)) {
      this.told = undefined;
      this.core.halter.halt({ kind: 'watch', name: watchpoint.expression });
      const changed = this.told && this.watchpoints.tell(watchpoint, this.told[0]);
      if (changed) return changed;
    }
    return this.watchpoints.look();
  }

  /**
   * For a call that has come to a probe, or without `next`, to its end. Gives a request if that probe is the
   * place to stop. If a statement that is over has made the change, this stops there itself.
   */
  check(call: Call, next: Site | undefined): StopRequest | undefined {
    const { host, halter, stepper } = this.core;
    const changed = this.changeIn(call, next);
    if (!changed || !stepper.acceptsStops || !host.halt) return undefined;
    const { id, expression, value } = changed.watchpoint;
    const change = { id, expression, from: print(changed.from, host), to: print(value, host) };
    const request: StopRequest = { reason: 'breakpoint', breakpoint: id, change };
    const { sites } = call.file!.table;
    const statement = sites[sites[call.lastSite]!.statement]!;
    const isOver =
      statement.kind === 'statement' && !(next?.kind === 'expression' && contains(statement, next));
    if (!isOver) return request;
    stepper.cancel();
    halter.halt({ kind: 'stop', call, site: statement, ...request, isAfterStatement: true });
    return undefined;
  }
}
