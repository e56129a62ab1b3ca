// The commands that evaluate in the running program.
import * as vscode from 'vscode';
import { activeEditor, registerCommands } from './command.js';
import type { Results, Shown } from './results.js';

/** Commands that only send a console line. To add one, write it here and in package.json. */
const LINES: Record<string, () => string | Promise<string>> = {
  interrupt: () => 'interrupt',
  refresh: () => afterSaving('refresh'),
  refreshAll: () => afterSaving('refresh-all'),
  toggleLight: () => `light ${activeEditor().document.uri.fsPath}`,
  traceModule: () => `trace-module ${activeEditor().document.uri.fsPath}`,
};

/** Most evaluations end sooner, and a sign that they run would only flicker. */
const PATIENCE_MS = 200;
const STATUS_MS = 5000;

/** The body of a `cidre/evaluate` response. */
interface Answer {
  kind: 'value' | 'error' | 'interrupted';
  text: string;
  stack?: string;
  module: string;
  loaded: boolean;
  line: number;
  column: number;
  endLine: number;
  endColumn: number;
}

function runningSession(): vscode.DebugSession {
  const session = vscode.debug.activeDebugSession;
  if (session?.type !== 'cidre')
    throw new Error('no program is running; press F5 and choose cidre, then try again while it runs');
  return session;
}

/** Modules are reloaded from disk. */
async function afterSaving(line: string): Promise<string> {
  runningSession();
  await vscode.workspace.saveAll(false);
  return line;
}

function tell(text: string): void {
  vscode.window.setStatusBarMessage(`cidre: ${text}`, STATUS_MS);
}

async function evaluate(results: Results, dbg: boolean): Promise<void> {
  const { document, selection } = activeEditor();
  const session = runningSession();
  if (document.isUntitled)
    throw new Error('save the file first: code is evaluated in the module of its file');
  const { version } = document;
  const { start, end } = selection;
  const waiting: Shown = {
    session,
    document,
    range: selection.isEmpty ? document.lineAt(start.line).range : selection,
    kind: 'waiting',
    text: '…',
    fullText: 'Still being evaluated. "cidre: Interrupt the Evaluation" ends it.',
  };
  const timer = setTimeout(() => document.version === version && results.show(waiting), PATIENCE_MS);
  let answer: Answer;
  try {
    answer = (await session.customRequest('cidre/evaluate', {
      source: { path: document.uri.fsPath },
      text: document.getText(),
      line: start.line + 1,
      column: start.character + 1,
      endLine: end.line + 1,
      endColumn: end.character + 1,
      dbg,
    })) as Answer;
  } finally {
    clearTimeout(timer);
    results.remove((each) => each === waiting);
  }
  const { kind, text, stack, line, column, endLine, endColumn } = answer;
  if (answer.loaded) tell(`loaded ${answer.module}`);
  // The form may have moved, or the program ended, which takes its results away.
  if (document.version !== version || !vscode.debug.activeDebugSession) return tell(text);
  results.show({
    session,
    document,
    range: new vscode.Range(line - 1, column - 1, endLine - 1, endColumn - 1),
    kind: kind === 'value' ? kind : 'error',
    text,
    fullText: stack ?? text,
  });
}

/** The adapter writes the command's lines to the Debug Console; the last is usually its summary. */
async function send(command: string): Promise<void> {
  const { text } = (await runningSession().customRequest('cidre/command', { command })) as { text: string };
  if (text) tell(text.split('\n').at(-1)!);
}

/** The adapter finds the function in the file as saved. */
async function traceFunction(): Promise<void> {
  const session = runningSession();
  const editor = activeEditor();
  if (editor.document.isDirty) await editor.document.save();
  const { line, character } = editor.selection.active;
  const { text } = (await session.customRequest('cidre/trace', {
    source: { path: editor.document.uri.fsPath },
    line: line + 1,
    column: character + 1,
  })) as { text: string };
  tell(text);
}

export function registerLiveCommands(results: Results): vscode.Disposable[] {
  return registerCommands({
    evaluate: () => evaluate(results, false),
    evaluateWithDbg: () => evaluate(results, true),
    traceFunction,
    ...Object.fromEntries(
      Object.entries(LINES).map(([name, line]) => [name, async () => send(await line())]),
    ),
  });
}
