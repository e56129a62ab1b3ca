// The debugger's commands at a prompt, where there is no stop to supply the current file.
import type { CommandContext } from '../../debugger/commands/context.js';
import { SCRATCH } from '../../resident/contract.js';
import type { Workspace } from '../workspace.js';

/** The current module stands in for it. */
export function inModule({ live, module }: Workspace): CommandContext {
  return {
    session: live.session,
    fileAtPrompt() {
      if (module === SCRATCH) throw new Error(`${module} belongs to no file; name the one that you mean`);
      return live.modules.fileOf(module);
    },
  };
}
