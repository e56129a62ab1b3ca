// Runs a command in a real pseudo-terminal, and reads its screen through a terminal emulator.
import { EventEmitter, once } from 'node:events';
import pty from '@lydell/node-pty';
import xterm from '@xterm/headless';
import { onTestFailed, onTestFinished } from 'vitest';
import { BIN, project } from './project.js';

export const KEYS = {
  up: '\x1b[A',
  down: '\x1b[B',
  right: '\x1b[C',
  left: '\x1b[D',
  end: '\x1b[F',
  pageDown: '\x1b[6~',
  escape: '\x1b',
};

/** With `isMute`, the terminal answers no query. */
export function openTerminal(cwd, [command, ...args], { cols = 80, rows = 24, env, isMute } = {}) {
  const { NO_COLOR: _, NODE_ENV: __, ...inherited } = process.env;
  const child = pty.spawn(command, args, { cwd, cols, rows, env: { ...inherited, TERM: 'xterm', ...env } });
  const emulator = new xterm.Terminal({ cols, rows, allowProposedApi: true });
  const changes = new EventEmitter();
  const modes = { hasCursor: true };
  let hasEnded = false;
  for (const final of ['h', 'l']) {
    emulator.parser.registerCsiHandler({ prefix: '?', final }, ([mode]) => {
      if (mode === 25) modes.hasCursor = final === 'h';
      return false;
    });
  }
  if (!isMute) emulator.onData((answer) => child.write(answer));
  child.onData((data) => emulator.write(data, () => changes.emit('change')));
  const ended = new Promise((resolve) =>
    child.onExit(({ exitCode }) =>
      emulator.write('', () => {
        hasEnded = true;
        changes.emit('change');
        resolve(exitCode);
      }),
    ),
  );

  const lines = () =>
    Array.from({ length: emulator.buffer.active.length }, (_, y) => emulator.buffer.active.getLine(y));
  /** The scrollback and the screen. */
  const text = () =>
    lines()
      .map((line) => line.translateToString().trimEnd())
      .join('\n')
      .trimEnd();
  let lastText;
  onTestFailed(() => console.error(lastText));
  onTestFinished(async () => {
    lastText = text();
    if (!hasEnded) child.kill('SIGHUP');
    await ended;
  });

  /** Resolves with the text, once a whole picture matches. */
  async function shows(expected) {
    const matches = () =>
      !emulator.modes.synchronizedOutputMode &&
      (typeof expected === 'function'
        ? expected(text())
        : text()[expected.test ? 'match' : 'includes'](expected));
    while (!matches()) {
      if (hasEnded) throw new Error(`ended without showing ${expected}`);
      await once(changes, 'change');
    }
    return text();
  }

  return {
    pid: child.pid,
    emulator,
    ended,
    text,
    shows,
    type: (keys) => child.write(keys),
    press(keys, expected) {
      child.write(keys);
      return shows(expected);
    },
    resize(newCols, newRows) {
      emulator.resize(newCols, newRows);
      child.resize(newCols, newRows);
    },
    /** For each row that has any, the text of the cells that pass the test. */
    cells: (test) =>
      lines()
        .map((line) => Array.from({ length: line.length }, (_, x) => line.getCell(x)).filter(test))
        .map((cells) => cells.map((cell) => cell.getChars()).join(''))
        .filter(Boolean),
    modes: () => ({
      ...modes,
      wraps: emulator.modes.wraparoundMode,
      bracketsPaste: emulator.modes.bracketedPasteMode,
      holdsOutput: emulator.modes.synchronizedOutputMode,
    }),
  };
}

/** Debugs `source` as a.js. `files` go beside it, and `args` before it. */
export function debugInTerminal(source, { args = [], files, ...options } = {}) {
  return openTerminal(
    project({ 'a.js': source, ...files }),
    [process.execPath, BIN, ...args, 'a.js'],
    options,
  );
}

/** The same, once the first panel is up. */
export async function firstStop(source, options) {
  const terminal = debugInTerminal(source, options);
  await terminal.shows('? help');
  return terminal;
}

export const CART = `
  function price(item) {
    return item.cost * 2;
  }
  // #dbg
  function sum(cart) {
    let total = 1;
    for (const item of cart) {
      total = total + price(item);
    }
    return total;
  }
  const order = [{ cost: 3 }, { cost: 4 }];
  console.log('before');
  console.log('sum', sum(order));
`;
