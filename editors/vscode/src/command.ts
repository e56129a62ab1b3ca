// Registers commands so that a failure reaches the user as its own message.
import * as vscode from 'vscode';

export function registerCommands(commands: Record<string, () => Promise<unknown>>): vscode.Disposable[] {
  return Object.entries(commands).map(([name, run]) =>
    vscode.commands.registerCommand(`cidre.${name}`, async () => {
      try {
        await run();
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
