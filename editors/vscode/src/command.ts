// Registers commands so that a failure reaches the user as its own message.
import * as vscode from 'vscode';
import type { Stop } from './stops.js';

export function registerCommands(
  commands: Record<string, (argument?: unknown) => Promise<unknown>>,
): vscode.Disposable[] {
  return Object.entries(commands).map(([name, run]) =>
    vscode.commands.registerCommand(`cidre.${name}`, async (argument?: unknown) => {
      try {
        await run(argument);
      } catch (error) {
        void vscode.window.showErrorMessage(`cidre: ${(error as Error).message}`);
      }
    }),
  );
}

export function activeEditor(): vscode.TextEditor {
  const editor = vscode.window.activeTextEditor;
  if (!editor) throw new Error('this command needs a cursor in a file');
  return editor;
}

/** Runs one of the adapter's command words at a stop. */
export async function send<Fields = void>({ session, place }: Stop, command: string): Promise<Fields> {
  return (await session.customRequest('cidre/command', { threadId: place.threadId, command })) as Fields;
}
