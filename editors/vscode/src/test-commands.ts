// The commands that run and debug tests. None needs a running program.
import fs from 'node:fs';
import path from 'node:path';
import * as vscode from 'vscode';
import { activeEditor, registerCommands } from './command.js';
import { findNode } from './find-node.js';

interface Place {
  /** The package that the tests belong to, which in a monorepo is below the workspace's folder. */
  cwd: string;
  folder: vscode.WorkspaceFolder | undefined;
}

/** Where the latest run's paths start from. A problem matcher's own `${cwd}` is the workspace's folder. */
let testFolder: string | undefined;

function place(): Place {
  const uri = vscode.window.activeTextEditor?.document.uri;
  const file = uri?.scheme === 'file' ? uri : undefined;
  const folder =
    (file && vscode.workspace.getWorkspaceFolder(file)) ?? vscode.workspace.workspaceFolders?.[0];
  const start = file ? path.dirname(file.fsPath) : folder?.uri.fsPath;
  if (!start) throw new Error('open a folder or a file of the project first');
  for (let cwd = start; cwd !== path.dirname(cwd); cwd = path.dirname(cwd))
    if (fs.existsSync(path.join(cwd, 'package.json'))) return { cwd, folder };
  return { cwd: folder?.uri.fsPath ?? start, folder };
}

function activeFile(): string {
  const { document } = activeEditor();
  if (document.isUntitled) throw new Error('save the file first: tests run on the files as saved');
  return document.uri.fsPath;
}

/** Saving may format the file, which moves the cursor. */
async function atCursor(): Promise<string> {
  await vscode.workspace.saveAll(false);
  return `${activeFile()}:${activeEditor().selection.active.line + 1}`;
}

async function run(cli: string, args: string[]): Promise<void> {
  const { cwd, folder } = place();
  await vscode.workspace.saveAll(false);
  const command = vscode.workspace.getConfiguration('cidre', folder).get<string>('nodePath');
  const node = await findNode(command || 'node', cwd);
  // VS Code would otherwise ask what to do with the run in progress.
  await Promise.all(vscode.tasks.taskExecutions.filter(({ task }) => task.source === 'cidre').map(end));
  testFolder = cwd;
  const execution = new vscode.ProcessExecution(node, [cli, 'test', ...args], { cwd });
  const scope = folder ?? vscode.TaskScope.Workspace;
  const task = new vscode.Task({ type: 'cidre', args }, scope, 'test', 'cidre', execution, '$cidre-test');
  task.group = vscode.TaskGroup.Test;
  task.presentationOptions = { clear: true, echo: false, showReuseMessage: false };
  await vscode.tasks.executeTask(task);
}

function end(execution: vscode.TaskExecution): Promise<void> {
  return new Promise((resolve) => {
    const listener = vscode.tasks.onDidEndTask((event) => {
      if (event.execution !== execution) return;
      listener.dispose();
      resolve();
    });
    execution.terminate();
  });
}

async function debugAtCursor(): Promise<void> {
  const test = [await atCursor()];
  const { cwd, folder } = place();
  await vscode.debug.startDebugging(folder, {
    type: 'cidre',
    request: 'launch',
    name: 'Debug the test',
    test,
    cwd,
  });
}

export function registerTestCommands(cli: string): vscode.Disposable[] {
  const commands = registerCommands({
    testAtCursor: async () => run(cli, [await atCursor()]),
    testFile: () => run(cli, [activeFile()]),
    testAll: () => run(cli, []),
    testFailed: () => run(cli, ['--failed']),
    debugTestAtCursor: debugAtCursor,
  });
  return [...commands, vscode.commands.registerCommand('cidre.testFolder', () => testFolder ?? place().cwd)];
}
