// The debug console's input in a live launch.
import type { EvaluateRequest } from '../live/evaluation.js';
import { visible } from '../runtime/tracing/trace-record.js';
import type { AdapterContext } from './context.js';
import { Pending } from './pending.js';
import { present } from './requests/variables.js';

export function liveInput(context: AdapterContext, request: EvaluateRequest): Pending {
  const program = context.live('evaluation');
  return new Pending(async (signal) => {
    await program.locate();
    const result = await program.evaluate(request, signal);
    context.noteLiveChange();
    if (result.kind === 'interrupted') throw new Error('interrupted');
    if (result.kind === 'error') throw new Error(program.errorText(result.error));
    const held = await program.valueOf(result);
    const { value: _, ...parts } = held
      ? present(context, { inspection: held.thread.inspect() }, held.value)
      : { value: '', type: result.type, variablesReference: 0 };
    return { result: result.text.split('\n').map(visible).join('\n'), ...parts };
  });
}
