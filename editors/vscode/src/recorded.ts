// The record's tree of calls as a view, and its throws as a list. Choosing a row goes there.
import * as vscode from 'vscode';
import { send } from './command.js';
import { pickLabel, rowLabel } from './label.js';
import type { Stop, Stops } from './stops.js';

interface Located {
  number: number;
  function: string;
  file: string;
  line: number;
}

interface Call extends Located {
  depth: number;
  arguments?: string[];
  result?: string;
  threw?: string;
  current?: true;
  omittedBefore?: number;
  omittedAfter?: number;
}

const NO_STOP = 'The recorded calls appear when the program stops.';

const firstLine = (text: string): string => text.split('\n')[0]!;

class Row extends vscode.TreeItem {
  readonly children: Row[] = [];

  constructor(
    text: string,
    readonly parent: Row | undefined,
  ) {
    super(rowLabel(text));
  }
}

function rowOf(call: Call, parent: Row | undefined): Row {
  const { function: name, arguments: args, result, threw, current, number } = call;
  const text = name === '(top level)' ? name : `${name}(${args?.join(', ') ?? '…'})`;
  const outcome =
    threw !== undefined ? `threw ${firstLine(threw)}` : result === undefined ? '' : `=> ${result}`;
  const icon = current ? 'debug-stackframe' : threw === undefined ? 'symbol-function' : 'error';
  return Object.assign(new Row(text, parent), {
    description: rowLabel(outcome),
    tooltip: `${text} ${outcome}\n${call.file}:${call.line}`,
    iconPath: new vscode.ThemeIcon(icon),
    command: { title: 'Go to This Call', command: 'cidre.goToCall', arguments: [number] },
  });
}

/** The calls come in the order of a walk through their tree. */
function treeOf(calls: Call[]): { roots: Row[]; current: Row | undefined } {
  const roots: Row[] = [];
  const path: Row[] = [];
  let current: Row | undefined;
  for (const call of calls) {
    const parent = path[call.depth - 1];
    const gap = (count = 0): Row[] => (count > 0 ? [new Row(`… ${count} more`, parent)] : []);
    const row = (path[call.depth] = rowOf(call, parent));
    (parent?.children ?? roots).push(...gap(call.omittedBefore), row, ...gap(call.omittedAfter));
    if (parent) parent.collapsibleState = vscode.TreeItemCollapsibleState.Expanded;
    if (call.current) current = row;
  }
  return { roots, current };
}

async function callsAt(stop: Stop | undefined): Promise<{ calls: Call[]; problem?: string }> {
  if (!stop) return { calls: [], problem: NO_STOP };
  return send<{ calls: Call[] }>(stop, 'calls').catch((error: Error) => ({
    calls: [],
    problem: error.message,
  }));
}

/** The rows are fetched only while the view is open, so a closed one does not slow stepping. */
export function registerCallTree(stops: Stops): vscode.Disposable[] {
  const changed = new vscode.EventEmitter<undefined>();
  let roots: Row[] = [];
  let shown: Stop | undefined;
  const view = vscode.window.createTreeView<Row>('cidre.calls', {
    treeDataProvider: {
      onDidChangeTreeData: changed.event,
      getTreeItem: (row) => row,
      getParent: (row) => row.parent,
      getChildren: (row) => row?.children ?? roots,
    },
  });
  view.message = NO_STOP;

  async function follow(): Promise<void> {
    const stop = stops.focused;
    if (!view.visible || stop === shown) return;
    shown = stop;
    const { calls, problem } = await callsAt(stop);
    if (stop !== shown) return;
    const tree = treeOf(calls);
    ({ roots } = tree);
    view.message = problem;
    changed.fire(undefined);
    if (tree.current) await view.reveal(tree.current);
  }
  return [view, changed, stops.onDidChange(follow), view.onDidChangeVisibility(follow)];
}

/** Latest first, since that is the likeliest to matter. */
export async function chooseThrow(stop: Stop): Promise<void> {
  const { throws } = await send<{ throws: (Located & { error: string })[] }>(stop, 'throws');
  if (throws.length === 0) throw new Error('the record has no throw');
  const items = throws.map(({ number, error, function: name, file, line }) => ({
    label: pickLabel(firstLine(error)),
    description: pickLabel(`${name} ${file}:${line}`),
    number,
  }));
  const choice = await vscode.window.showQuickPick(items.reverse(), {
    title: 'Recorded throws',
    placeHolder: 'Latest first. Type to filter; Enter goes there.',
    matchOnDescription: true,
  });
  if (choice) await send(stop, `back-to-throw ${choice.number}`);
}
