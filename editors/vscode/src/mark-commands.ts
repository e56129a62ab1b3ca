// The commands that mark code for debugging.
import * as vscode from 'vscode';
import { activeEditor, registerCommands } from './command.js';
import { configurationFor } from './configurations.js';

const DBG_LINE = /^\s*\/\/\s*#dbg(?:\s+when\b\s*(.*?))?\s*$/i;

/** A function in a library runs only if some other program calls it, so launch.json is offered too. */
async function chooseLaunch(document: vscode.TextDocument): Promise<vscode.DebugConfiguration | undefined> {
  const written = vscode.workspace
    .getConfiguration('launch', document.uri)
    .get<vscode.DebugConfiguration[]>('configurations', [])
    .filter(({ type, request, url }) => type === 'cidre' && request === 'launch' && !url);
  const thisFile = configurationFor(document);
  if (written.length === 0) return thisFile;
  const choice = await vscode.window.showQuickPick(
    [...written, thisFile].map((configuration) => ({ label: configuration.name, configuration })),
    { placeHolder: 'Which program calls this function?' },
  );
  return choice?.configuration;
}

async function debugFunction(): Promise<void> {
  const { document, selection } = activeEditor();
  const launch = await chooseLaunch(document);
  if (!launch) return;
  const dbg = [...(launch.dbg ?? []), `${document.uri.fsPath}:${selection.start.line + 1}`];
  await vscode.debug.startDebugging(vscode.workspace.getWorkspaceFolder(document.uri), { ...launch, dbg });
}

async function addConditionalDbg(): Promise<void> {
  const editor = activeEditor();
  const line = editor.document.lineAt(editor.selection.start.line);
  const above = editor.document.lineAt(Math.max(0, line.lineNumber - 1));
  const existing = [line, above].find(({ text }) => DBG_LINE.test(text));
  const condition = await vscode.window.showInputBox({
    title: 'Add a conditional #dbg',
    prompt: 'Step through the function or statement that starts on this line only when this holds.',
    value: existing && DBG_LINE.exec(existing.text)![1],
  });
  if (condition === undefined) return;
  const indentation = line.text.slice(0, line.firstNonWhitespaceCharacterIndex);
  const directive = `${indentation}// #dbg${condition.trim() && ` when ${condition.trim()}`}`;
  await editor.edit((edit) =>
    existing ? edit.replace(existing.range, directive) : edit.insert(line.range.start, `${directive}\n`),
  );
}

export function registerMarkCommands(): vscode.Disposable[] {
  return registerCommands({ debugFunction, addConditionalDbg });
}
