// The throws and the tree of calls. Choosing a row goes there.
import { callText, messageLines, placeText, treeRows } from '../../debugger/machine/event-text.js';
import type { CallInfo, ThrowInfo } from '../../debugger/machine/events.js';
import { depthBars } from '../../runtime/tracing/trace-record.js';
import { piece, type Row } from '../drawing/rows.js';
import type { Key } from '../input/keyboard.js';
import { ListView } from './lists.js';
import type { View } from './view.js';

type Run = (line: string) => Promise<unknown>;

class ChoiceView extends ListView {
  /** A row without a command only says what is left out. */
  constructor(
    title: string,
    private readonly choices: { row: Row; command?: string }[],
    first: number,
    private readonly run: Run,
  ) {
    const rows = choices.map(({ row }) => row);
    super(title, rows, [
      ['↑↓', 'select'],
      ['enter', 'go there'],
      ['esc', 'close'],
    ]);
    this.selection.select(first);
  }

  override async press(key: Key): Promise<boolean> {
    if (key.name !== 'enter') return super.press(key);
    const { command } = this.choices[this.selection.index] ?? {};
    if (command) await this.run(command);
    return true;
  }
}

export function throwsView(throws: ThrowInfo[], run: Run): View {
  const choices = throws.map((thrown) => ({
    command: `back-to-throw ${thrown.number}`,
    row: [
      piece(`${thrown.number} `, 'dim'),
      piece(thrown.function, 'name'),
      piece(`  ${placeText(thrown)}  `),
      piece(messageLines(thrown.error)[0]!, 'error'),
    ],
  }));
  return new ChoiceView('throws, latest last', choices, choices.length - 1, run);
}

export function callsView(calls: CallInfo[], run: Run): View {
  const rows = treeRows(calls);
  const choices = rows.map(({ depth, call, omitted }) => {
    const bars = piece(depthBars(depth), 'dim');
    if (!call) return { row: [bars, piece(omitted!, 'dim')] };
    const [text, outcome] = callText(call);
    const row = [
      bars,
      piece(`${call.file}:${call.line} `, 'dim'),
      piece(text, call.current ? 'strong' : 'name'),
      piece(outcome && ` ${outcome}`, call.threw === undefined ? 'result' : 'error'),
    ];
    return { row, command: `calls ${call.number}` };
  });
  return new ChoiceView(
    'calls',
    choices,
    rows.findIndex(({ call }) => call?.current),
    run,
  );
}
