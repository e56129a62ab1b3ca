// The evaluations of a live program that have not ended.
import type { Stop } from '../debugger/stop.js';
import type { Result } from '../resident/contract.js';
import { ignore } from '../system/log.js';
import { failure } from './errors.js';
import {
  type EvaluateRequest,
  Evaluation,
  type EvaluationContext,
  type EvaluationOwner,
  type LoadRequest,
} from './evaluation.js';
import { ask } from './remote-resident.js';

export class RunningEvaluations {
  private readonly byId = new Map<number, Evaluation>();
  private lastId = 0;

  constructor(private readonly context: EvaluationContext) {
    context.session.on('threadEnded', (thread) => {
      for (const each of this.unfinished)
        if (each.runsIn(thread)) each.settle(failure('the program has ended'));
    });
  }

  settle(id: number, result: Result): void {
    this.byId.get(id)?.settle(result);
  }

  begin(owner: EvaluationOwner, request: EvaluateRequest | LoadRequest): Evaluation {
    const evaluation = new Evaluation(++this.lastId, owner, this.context, request);
    const forget = (): void => void this.byId.delete(evaluation.id);
    this.byId.set(evaluation.id, evaluation);
    evaluation.result.then((result) => {
      if (result.kind === 'error') owner.error = result.error;
      forget();
    }, forget);
    return evaluation;
  }

  get unfinished(): Evaluation[] {
    return [...this.byId.values()];
  }

  /** The unfinished evaluation that ran into this stop. */
  async at(stop: Stop): Promise<Evaluation | undefined> {
    return this.byId.get((await ask(stop.thread, 'currentJob').catch(ignore)) ?? 0);
  }

  /** Ends the code that has stopped, and the evaluation that it belongs to. */
  async abandon(stop: Stop): Promise<void> {
    const evaluation = await this.at(stop);
    await (evaluation ? evaluation.interrupt() : stop.thread.abandon(stop));
  }
}
