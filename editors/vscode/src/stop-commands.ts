// The commands that VS Code's toolbar lacks. Each is one of the adapter's command words.
import * as vscode from 'vscode';
import { hasValue } from './call-values.js';
import { activeEditor, registerCommands } from './command.js';
import type { Stop, Stops } from './stops.js';

/** In the indentation or past the code, the cursor means the line. */
function placeAtCursor(): string {
  const { document, selection } = activeEditor();
  const { line, character } = selection.start;
  const { text, firstNonWhitespaceCharacterIndex } = document.lineAt(line);
  const isInCode = character >= firstNonWhitespaceCharacterIndex && /[^\s;]/.test(text.slice(character));
  return `${document.uri.fsPath}:${line + 1}${isInCode ? `:${character + 1}` : ''}`;
}

async function send({ session, place }: Stop, command: string): Promise<void> {
  await session.customRequest('cidre/command', { threadId: place.threadId, command });
}

async function inject(stop: Stop): Promise<void> {
  if (!hasValue(stop.place)) throw new Error('there is no value to replace here; step to an expression');
  const code = await vscode.window.showInputBox({
    title: `Inject a value for ${stop.place.expression}`,
    prompt: 'An expression in the paused scope; $value is the current value.',
    placeHolder: stop.place.value,
  });
  if (code?.trim()) await send(stop, `inject ${code}`);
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
    switchStepping,
  });
}
