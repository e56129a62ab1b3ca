// Starts the adapter under the user's Node, which the adapter then runs the program with.
import * as vscode from 'vscode';
import { findNode } from './find-node.js';

export function registerAdapter(cli: string): vscode.Disposable {
  return vscode.debug.registerDebugAdapterDescriptorFactory('cidre', {
    async createDebugAdapterDescriptor({ workspaceFolder }) {
      const cwd = workspaceFolder?.uri.fsPath;
      const command = vscode.workspace.getConfiguration('cidre', workspaceFolder).get<string>('nodePath');
      // Given the bare word "node", VS Code would substitute its own.
      const node = await findNode(command || 'node', cwd);
      return new vscode.DebugAdapterExecutable(node, [cli, 'dap'], { cwd });
    },
  });
}
