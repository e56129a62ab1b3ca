// Draws the latest lit values at the ends of their lines, while the program runs.
import * as vscode from 'vscode';
import { label } from './label.js';

const LIGHT_LENGTH = 120;

/** The body of a `cidre/light` event. Lines start at 1. */
interface LitFile {
  source: { path: string };
  lines: { line: number; code: string; label: string }[];
}

function decorationsIn(document: vscode.TextDocument, { lines }: LitFile): vscode.DecorationOptions[] {
  return lines.flatMap(({ line, code, label: text }) => {
    const shown = line <= document.lineCount ? document.lineAt(line - 1) : undefined;
    // The values belong to the text that the program loaded.
    if (shown?.text.trim() !== code.trim()) return [];
    return {
      range: new vscode.Range(shown.range.end, shown.range.end),
      renderOptions: { after: { contentText: label(text, LIGHT_LENGTH, '') } },
    };
  });
}

export class Lights implements vscode.Disposable {
  private readonly byPath = new Map<string, LitFile & { sessionId: string }>();
  private readonly style = vscode.window.createTextEditorDecorationType({
    after: {
      margin: '0 0 0 2em',
      fontStyle: 'italic',
      backgroundColor: new vscode.ThemeColor('editorInlayHint.background'),
      color: new vscode.ThemeColor('cidre.lightForeground'),
    },
  });
  private readonly subscriptions = vscode.Disposable.from(
    this.style,
    vscode.debug.registerDebugAdapterTrackerFactory('cidre', {
      createDebugAdapterTracker: (session) => this.track(session),
    }),
    vscode.debug.onDidTerminateDebugSession((session) => this.clear(session)),
    vscode.window.onDidChangeVisibleTextEditors(() => this.draw()),
    vscode.workspace.onDidChangeTextDocument(
      ({ document }) => this.byPath.has(document.uri.fsPath) && this.draw(),
    ),
  );

  dispose(): void {
    this.subscriptions.dispose();
  }

  private track(session: vscode.DebugSession): vscode.DebugAdapterTracker {
    return {
      onDidSendMessage: ({ event, body }: { event?: string; body: LitFile }) => {
        // This comes with each new program, and after the last values of the one that a restart has ended.
        if (event === 'capabilities') this.clear(session);
        if (event !== 'cidre/light') return;
        this.byPath.set(vscode.Uri.file(body.source.path).fsPath, { ...body, sessionId: session.id });
        this.draw();
      },
    };
  }

  private clear({ id }: vscode.DebugSession): void {
    for (const [path, { sessionId }] of this.byPath) if (sessionId === id) this.byPath.delete(path);
    this.draw();
  }

  private draw(): void {
    for (const editor of vscode.window.visibleTextEditors) {
      const file = this.byPath.get(editor.document.uri.fsPath);
      editor.setDecorations(this.style, file ? decorationsIn(editor.document, file) : []);
    }
  }
}
