// An evaluation on behalf of a request.
import { UnknownModuleError } from '../live/errors.js';
import type { EvaluateRequest } from '../live/evaluation.js';
import type { Result } from '../live/types.js';
import type { Exchange } from './exchange.js';
import { Interrupted, Refusal } from './failures.js';
import type { Turn } from './session.js';

function unknownModule(ns: string): Refusal {
  return new Refusal('namespace-not-found', `there is no loaded module "${ns}"`, { ns });
}

/** The module that a request names, or else its session's. */
export async function moduleOf({ hub, session }: Exchange, ns: string | undefined): Promise<string> {
  if (ns === undefined) return session.module;
  if (!(await hub.live.modules.has(ns))) throw unknownModule(ns);
  return hub.live.modules.nameOf(ns);
}

/** For use within the session's turn. Rejects with `Interrupted` if it is. */
export async function evaluate(
  { session }: Exchange,
  turn: Turn,
  request: EvaluateRequest,
): Promise<Exclude<Result, { kind: 'interrupted' }>> {
  if (turn.isInterrupted) throw new Interrupted();
  const evaluation = session.workspace.evaluate(request);
  session.channelOf(evaluation.id);
  const result = await evaluation.result.catch((error: unknown) => {
    throw error instanceof UnknownModuleError ? unknownModule(request.module ?? session.module) : error;
  });
  if (result.kind === 'interrupted') throw new Interrupted();
  return result;
}
