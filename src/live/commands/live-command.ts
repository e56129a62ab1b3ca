// A dot command: an entry of the same kind as the debugger's, which runs in a workspace.
import { type Command, command, type CommandEntry } from '../../debugger/commands/table.js';
import type { Workspace } from '../workspace.js';

export interface LiveContext {
  workspace: Workspace;
  /** For a long command's lines, which come ahead of its reply. */
  write(line: string): void;
}

export type LiveCommand = Command<LiveContext>;

export function liveCommand<Value = undefined>(entry: CommandEntry<LiveContext, Value>): LiveCommand {
  return command(entry);
}
