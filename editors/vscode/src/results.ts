// Draws each evaluation's result after its form, until the file's next edit.
import * as vscode from 'vscode';
import { label } from './label.js';

const RESULT_LENGTH = 100;

export interface Shown {
  session: vscode.DebugSession;
  document: vscode.TextDocument;
  range: vscode.Range;
  kind: 'value' | 'error' | 'waiting';
  text: string;
  /** For the hover. */
  fullText: string;
}

function style(color: string, background: string, fontStyle?: string): vscode.TextEditorDecorationType {
  return vscode.window.createTextEditorDecorationType({
    after: {
      margin: '0 0.3em 0 0.5em',
      fontStyle,
      color: new vscode.ThemeColor(color),
      backgroundColor: new vscode.ThemeColor(background),
    },
  });
}

function decoration({ range: { end }, text }: Shown): vscode.DecorationOptions {
  return {
    range: new vscode.Range(end, end),
    renderOptions: { after: { contentText: label(text, RESULT_LENGTH) } },
  };
}

export class Results implements vscode.Disposable {
  private shown: Shown[] = [];
  private readonly styles: Record<Shown['kind'], vscode.TextEditorDecorationType> = {
    value: style('cidre.valueForeground', 'cidre.valueBackground'),
    error: style('cidre.errorForeground', 'cidre.errorBackground'),
    waiting: style('cidre.earlierValueForeground', 'editorInlayHint.background', 'italic'),
  };
  private readonly subscriptions = vscode.Disposable.from(
    ...Object.values(this.styles),
    // A decoration's own hover does not show in the middle of a line.
    vscode.languages.registerHoverProvider('*', { provideHover: (document, at) => this.hover(document, at) }),
    vscode.window.onDidChangeVisibleTextEditors(() => this.draw()),
    // Saving fires this too, with no changes.
    vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      if (contentChanges.length > 0) this.remove((each) => each.document === document);
    }),
    vscode.workspace.onDidCloseTextDocument((document) => this.remove((each) => each.document === document)),
    vscode.debug.onDidTerminateDebugSession(({ id }) => this.remove(({ session }) => session.id === id)),
  );

  /** Replaces the results of the code that it overlaps. */
  show(result: Shown): void {
    const overlaps = ({ document, range }: Shown): boolean =>
      document === result.document && !!range.intersection(result.range);
    this.shown = [...this.shown.filter((each) => !overlaps(each)), result];
    this.draw();
  }

  remove(isOver: (result: Shown) => boolean): void {
    if (!this.shown.some(isOver)) return;
    this.shown = this.shown.filter((each) => !isOver(each));
    this.draw();
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private hover(document: vscode.TextDocument, at: vscode.Position): vscode.Hover | undefined {
    const result = this.shown.find(
      ({ document: own, range: { end } }) =>
        own === document && at.line === end.line && Math.abs(at.character - end.character) <= 1,
    );
    return result && new vscode.Hover(new vscode.MarkdownString().appendCodeblock(result.fullText, 'text'));
  }

  private draw(): void {
    for (const editor of vscode.window.visibleTextEditors) {
      const own = this.shown.filter(({ document }) => document === editor.document);
      for (const [kind, type] of Object.entries(this.styles))
        editor.setDecorations(type, own.filter((each) => each.kind === kind).map(decoration));
    }
  }
}
