// The Debug links above a package's scripts and above each test.
import fs from 'node:fs';
import path from 'node:path';
import * as vscode from 'vscode';
import { registerCommands } from './command.js';
import { pickLabel } from './label.js';

const TEST_FILES = ['**/*.{test,spec}.*', '**/{test,tests,__tests__}/**'];
const LANGUAGES = ['javascript', 'javascriptreact', 'typescript', 'typescriptreact'];
const TEST = /^[ \t]*(?:await )?(?:it|test|describe|suite)(?:\.\w+)*\(/gm;
const SCRIPTS = /^[ \t]*"scripts"\s*:\s*\{/gm;
const LOCK_FILES = { 'pnpm-lock.yaml': 'pnpm', 'yarn.lock': 'yarn' };

function packageManager(folder: string): string {
  const [, name] = Object.entries(LOCK_FILES).find(([file]) => fs.existsSync(path.join(folder, file))) ?? [];
  const isTop = fs.existsSync(path.join(folder, 'package-lock.json')) || folder === path.dirname(folder);
  return name ?? (isTop ? 'npm' : packageManager(path.dirname(folder)));
}

async function debugScript({ uri }: vscode.Location): Promise<void> {
  const document = await vscode.workspace.openTextDocument(uri);
  const { scripts = {} } = JSON.parse(document.getText()) as { scripts?: Record<string, string> };
  const items = Object.entries(scripts).map(([name, line]) => ({
    label: pickLabel(name),
    description: pickLabel(line),
    name,
  }));
  const choice = await vscode.window.showQuickPick(items, { title: 'Debug a script' });
  if (!choice) return;
  const cwd = path.dirname(uri.fsPath);
  const command = [packageManager(cwd), 'run', choice.name];
  const configuration = { type: 'cidre', request: 'launch', name: command.join(' '), command, cwd };
  await vscode.debug.startDebugging(vscode.workspace.getWorkspaceFolder(uri), configuration);
}

/** Puts the cursor in the test, where the commands look for it. */
async function atTest({ uri, range }: vscode.Location, command: string): Promise<void> {
  await vscode.window.showTextDocument(uri, { selection: range });
  await vscode.commands.executeCommand(command);
}

function lensesAt(pattern: RegExp, links: Record<string, string>): vscode.CodeLensProvider {
  return {
    provideCodeLenses(document) {
      if (!vscode.workspace.getConfiguration('cidre', document).get<boolean>('codeLens')) return [];
      return [...document.getText().matchAll(pattern)].flatMap(({ index }) => {
        const place = new vscode.Location(document.uri, document.positionAt(index));
        return Object.entries(links).map(
          ([title, command]) => new vscode.CodeLens(place.range, { title, command, arguments: [place] }),
        );
      });
    },
  };
}

export function registerLenses(): vscode.Disposable[] {
  const tests = LANGUAGES.flatMap((language) =>
    TEST_FILES.map((pattern) => ({ scheme: 'file', language, pattern })),
  );
  return [
    vscode.languages.registerCodeLensProvider(
      { scheme: 'file', pattern: '**/package.json' },
      lensesAt(SCRIPTS, { 'Debug with cidre': 'cidre.debugScript' }),
    ),
    vscode.languages.registerCodeLensProvider(
      tests,
      lensesAt(TEST, { Run: 'cidre.runThisTest', 'Debug with cidre': 'cidre.debugThisTest' }),
    ),
    ...registerCommands({
      debugScript: (place) => debugScript(place as vscode.Location),
      runThisTest: (place) => atTest(place as vscode.Location, 'cidre.testAtCursor'),
      debugThisTest: (place) => atTest(place as vscode.Location, 'cidre.debugTestAtCursor'),
    }),
  ];
}
