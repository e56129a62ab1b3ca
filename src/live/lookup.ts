// Finds the place, signature and doc comment of a function that is no module's top-level definition.
import type { Thread } from '../debugger/thread.js';
import type { FunctionLocation } from '../resident/contract.js';
import { Lines } from '../runtime/files/lines.js';
import { docAbove, signatureAt } from '../runtime/files/source-text.js';
import type { Definition } from './types.js';

export async function withSource(
  definition: Definition,
  thread: Thread,
  at: FunctionLocation,
): Promise<Definition> {
  const script = thread.scripts.get(at.scriptId);
  if (script.isOwn || !script.url) return definition;
  const { source, probed, line, column } = await script.locate(at);
  const text = await source.text();
  const lines = new Lines(text);
  const site = probed?.table.innermostSite(probed.offset);
  const start = site?.kind === 'function' && site.id > 0 ? site.start : lines.offset(line, column);
  return {
    ...definition,
    module: undefined,
    file: source.path,
    ...lines.position(start),
    signature: (definition.kind === 'class' ? undefined : signatureAt(text, start)) ?? definition.signature,
    doc: docAbove(text, start),
  };
}
