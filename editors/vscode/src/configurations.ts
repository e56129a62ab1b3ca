// Launch configurations for a project that has none.
import * as vscode from 'vscode';

const LAUNCH = { type: 'cidre', request: 'launch' };

export function configurationFor(document: vscode.TextDocument | undefined): vscode.DebugConfiguration {
  if (!document || !/^(java|type)script/.test(document.languageId))
    throw new Error('Open the JavaScript or TypeScript file to debug.');
  if (document.isUntitled) throw new Error('Save the file before debugging it.');
  const name = `Debug ${vscode.workspace.asRelativePath(document.uri)}`;
  return { ...LAUNCH, name, program: document.uri.fsPath };
}

async function npmScripts(folder: vscode.WorkspaceFolder): Promise<string[]> {
  try {
    const bytes = await vscode.workspace.fs.readFile(vscode.Uri.joinPath(folder.uri, 'package.json'));
    const { scripts = {} } = JSON.parse(Buffer.from(bytes).toString()) as { scripts?: object };
    return Object.keys(scripts);
  } catch {
    // A missing or half-written package.json has no scripts to offer.
    return [];
  }
}

async function dynamicConfigurations(folder?: vscode.WorkspaceFolder): Promise<vscode.DebugConfiguration[]> {
  const scripts = folder ? await npmScripts(folder) : [];
  return [
    { ...LAUNCH, name: 'Debug the open file', program: '${file}' },
    ...scripts.map((script) => ({ ...LAUNCH, name: `npm run ${script}`, command: ['npm', 'run', script] })),
    { type: 'cidre', request: 'attach', name: 'Attach to port 9229', port: 9229 },
  ];
}

function complete(
  folder: vscode.WorkspaceFolder | undefined,
  given: vscode.DebugConfiguration,
): vscode.DebugConfiguration {
  // F5 without a launch.json gives an empty configuration.
  const configuration = given.request
    ? given
    : { ...given, ...configurationFor(vscode.window.activeTextEditor?.document) };
  // A task or another configuration may still be starting the program.
  if (configuration.request !== 'launch') return { timeout: 10_000, ...configuration };
  const record =
    !configuration.url && vscode.workspace.getConfiguration('cidre', folder).get<boolean>('record');
  // VS Code sets this for its extensions; it would break any Electron that the program starts.
  return { live: true, record, ...configuration, env: { ELECTRON_RUN_AS_NODE: null, ...configuration.env } };
}

export function registerConfigurations(): vscode.Disposable[] {
  return [
    vscode.debug.registerDebugConfigurationProvider('cidre', {
      resolveDebugConfiguration: complete,
    }),
    vscode.debug.registerDebugConfigurationProvider(
      'cidre',
      { provideDebugConfigurations: dynamicConfigurations },
      vscode.DebugConfigurationProviderTriggerKind.Dynamic,
    ),
  ];
}
