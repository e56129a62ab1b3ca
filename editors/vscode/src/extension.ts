// Wires the parts together. All debugging is the adapter's work.
import * as vscode from 'vscode';
import { registerAdapter } from './adapter.js';
import { registerConfigurations } from './configurations.js';
import { registerDecorations } from './decorations.js';
import { registerLenses } from './lenses.js';
import { Lights } from './lights.js';
import { registerLiveCommands } from './live-commands.js';
import { registerMarkCommands } from './mark-commands.js';
import { registerCallTree } from './recorded.js';
import { Results } from './results.js';
import { registerStopCommands } from './stop-commands.js';
import { Stops } from './stops.js';
import { registerTerminal } from './terminal.js';
import { registerTestCommands } from './test-commands.js';

export function activate(context: vscode.ExtensionContext): void {
  const stops = new Stops();
  const results = new Results();
  const cli = context.asAbsolutePath('adapter/dist/cli/main.js');
  context.subscriptions.push(
    stops,
    results,
    new Lights(),
    registerAdapter(cli),
    ...registerConfigurations(),
    ...registerDecorations(stops),
    ...registerStopCommands(stops),
    ...registerCallTree(stops),
    ...registerMarkCommands(),
    ...registerLiveCommands(results),
    ...registerTestCommands(cli),
    ...registerLenses(),
    ...registerTerminal(context.asAbsolutePath('adapter/dist/bundles/terminal.cjs')),
  );
}
