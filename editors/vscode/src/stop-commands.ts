// The commands that VS Code's toolbar lacks. Each is one of the adapter's command words.
import * as vscode from 'vscode';
import { hasValue } from './call-values.js';
import { activeEditor, registerCommands, send } from './command.js';
import { pickLabel, rowLabel } from './label.js';
import { chooseThrow } from './recorded.js';
import type { Stop, Stops } from './stops.js';

/** In the indentation or past the code, the cursor means the line. */
function placeAtCursor(): string {
  const { document, selection } = activeEditor();
  const { line, character } = selection.start;
  const { text, firstNonWhitespaceCharacterIndex } = document.lineAt(line);
  const isInCode = character >= firstNonWhitespaceCharacterIndex && /[^\s;]/.test(text.slice(character));
  return `${document.uri.fsPath}:${line + 1}${isInCode ? `:${character + 1}` : ''}`;
}

async function inject(stop: Stop): Promise<void> {
  const { past, canRecover, value, exception } = stop.place;
  if (past !== undefined) throw new Error('the past cannot be changed; Continue leads back to the present');
  if (exception && !canRecover) throw new Error('this throw cannot be recovered from; see #break! and #dbg!');
  if (!hasValue(stop.place) && !canRecover)
    throw new Error('there is no value to replace here; step to an expression');
  const code = await vscode.window.showInputBox({
    title: `Inject a value for ${stop.place.expression}`,
    prompt: `An expression in the paused scope; $value is ${exception ? 'what was thrown' : 'the current value'}.`,
    placeHolder: value ?? exception,
  });
  if (code?.trim()) await send(stop, `inject ${code}`);
}

/** Newest first, since the latest values are the likeliest to matter. */
async function history(stop: Stop): Promise<void> {
  const { values, more = 0 } = await send<{ values: string[]; more?: number }>(stop, 'history');
  const items = values.map((value, index) => ({
    label: pickLabel(value),
    description: `#${more + index + 1}`,
    value,
  }));
  const choice = await vscode.window.showQuickPick(items.reverse(), {
    title: `History of ${rowLabel(stop.place.expression ?? 'this expression')}`,
    placeHolder: `${more + values.length} recorded, newest first. Type to filter; Enter copies.`,
  });
  if (choice) await vscode.env.clipboard.writeText(choice.value);
}

/** Of the selected code, or else of the current value. */
function origin(stop: Stop): Promise<void> {
  const editor = vscode.window.activeTextEditor;
  const selected = editor?.document.getText(editor.selection) ?? '';
  // VS Code itself selects the current expression, which must not be evaluated again.
  const isCurrent = selected.replace(/\s/g, '') === stop.place.expression?.replace(/\s/g, '');
  return send(stop, isCurrent ? 'origin' : `origin ${selected}`);
}

async function switchStepping(): Promise<void> {
  const session = vscode.debug.activeDebugSession;
  if (session?.type !== 'cidre') throw new Error('no program is being debugged');
  const { text } = (await session.customRequest('cidre/command', { command: 'stepping' })) as {
    text: string;
  };
  vscode.window.setStatusBarMessage(`cidre: ${text}`, 5000);
}

export function registerStopCommands(stops: Stops): vscode.Disposable[] {
  function paused(): Stop {
    if (!stops.focused) throw new Error('the program is not paused');
    return stops.focused;
  }
  return registerCommands({
    here: () => send(paused(), `here ${placeAtCursor()}`),
    forceHere: () => send(paused(), `force-here ${placeAtCursor()}`),
    inject: () => inject(paused()),
    trace: () => send(paused(), 'trace'),
    forceOut: () => send(paused(), 'force-out'),
    continueAll: () => send(paused(), 'continue-all'),
    origin: () => origin(paused()),
    history: () => history(paused()),
    throws: () => chooseThrow(paused()),
    backToThrow: () => send(paused(), 'back-to-throw'),
    goToCall: (number) => send(paused(), `calls ${number}`),
    switchStepping,
  });
}
