// Draws `=> value` after the current expression, and the call's earlier values faintly.
// A value from the record, and a throw, each have a style of their own.
import * as vscode from 'vscode';
import type { Place } from './call-values.js';
import { label } from './label.js';
import type { Stops } from './stops.js';

const CURRENT_LENGTH = 80;
const EARLIER_LENGTH = 20;
/** Most steps end sooner than this, and clearing between them would make the line jump twice. */
const LINGER_MS = 200;

const KINDS = ['value', 'past', 'error'] as const;

function kindOf({ past, value }: Place): (typeof KINDS)[number] {
  return past !== undefined ? 'past' : value === undefined ? 'error' : 'value';
}

const withUnixLineEnds = (text: string): string => text.replace(/\r\n?/g, '\n');

/** What is drawn boldly at a stop: the place itself, and a throw that the step has passed. */
function currentPlaces(place: Place): Place[] {
  const { threadId, threw } = place;
  return threw ? [place, { ...threw, threadId, exception: threw.error }] : [place];
}

function decorationsIn(
  document: vscode.TextDocument,
  places: Place[],
  maxLength: number,
): vscode.DecorationOptions[] {
  return places.flatMap((place) => {
    const { source, line, column, endLine, endColumn, expression, past } = place;
    const value = place.value ?? place.exception;
    if (expression === undefined || value === undefined) return [];
    const prefix = place.value === undefined ? 'threw ' : past === undefined ? '=> ' : `${past} back => `;
    if (!source.path || vscode.Uri.file(source.path).fsPath !== document.uri.fsPath) return [];
    const range = new vscode.Range(line - 1, column - 1, endLine - 1, endColumn - 1);
    // Positions are those of the text that the program loaded. After an edit, other code may be there.
    if (withUnixLineEnds(document.getText(range)) !== withUnixLineEnds(expression)) return [];
    return {
      range: new vscode.Range(range.end, range.end),
      hoverMessage: new vscode.MarkdownString().appendText(`${expression} ${prefix}${value}`),
      renderOptions: { after: { contentText: label(value, maxLength, prefix) } },
    };
  });
}

export function registerDecorations(stops: Stops): vscode.Disposable[] {
  const margin = '0 0.3em 0 0.5em';
  const currentStyles = new Map(
    KINDS.map((kind) => [
      kind,
      vscode.window.createTextEditorDecorationType({
        after: {
          margin,
          fontWeight: 'bold',
          color: new vscode.ThemeColor(`cidre.${kind}Foreground`),
          backgroundColor: new vscode.ThemeColor(`cidre.${kind}Background`),
        },
      }),
    ]),
  );
  const earlierStyle = vscode.window.createTextEditorDecorationType({
    after: {
      margin,
      fontStyle: 'italic',
      color: new vscode.ThemeColor('cidre.earlierValueForeground'),
      backgroundColor: new vscode.ThemeColor('editorInlayHint.background'),
    },
  });

  function draw(): void {
    const stop = stops.focused;
    const showsEarlier = vscode.workspace.getConfiguration('cidre').get<boolean>('showEarlierValues');
    const earlier = stop && showsEarlier ? stop.earlier : [];
    for (const editor of vscode.window.visibleTextEditors) {
      for (const [kind, style] of currentStyles) {
        const current = stop ? currentPlaces(stop.place).filter((each) => kindOf(each) === kind) : [];
        editor.setDecorations(style, decorationsIn(editor.document, current, CURRENT_LENGTH));
      }
      editor.setDecorations(earlierStyle, decorationsIn(editor.document, earlier, EARLIER_LENGTH));
    }
  }

  let clearing: NodeJS.Timeout | undefined;
  return [
    ...currentStyles.values(),
    earlierStyle,
    stops.onDidChange(() => {
      clearTimeout(clearing);
      if (stops.focused) draw();
      else clearing = setTimeout(draw, LINGER_MS);
    }),
    new vscode.Disposable(() => clearTimeout(clearing)),
    vscode.window.onDidChangeVisibleTextEditors(draw),
    vscode.workspace.onDidChangeTextDocument(() => stops.focused && draw()),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration('cidre') && draw()),
  ];
}
