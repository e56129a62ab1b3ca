// Conversations with `cidre debug --json`, written as text.
//
// `run` gives the arguments, a line that starts with `>` is a command, and any other is the next reply:
// `at EXPR => VALUE`, `before line N`, `threw ERROR at line N`, `trace …`, `= VALUE`, `locals` (at least
// these), `frames` (the innermost), `children`, `breakpoints`, `frame`, `values`, `lights`, `lit`, `displays`, `catch`,
// `throws`, `calls` (the tree, with a dot for each level), `source`, `restarted`, `idle`, `marks`, `error` or `warning` (part of the message), `stdout` or `exit`. A throw that a step has passed
// comes before its stop, as `passed EXPR threw ERROR`, and so does `changed EXPR FROM => TO`.
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { expect } from 'vitest';
import { BIN, cidre, dedent, project, start } from './project.js';

function sourceAt(folder, { file, line, column, endLine, endColumn }) {
  const text = fs.readFileSync(path.resolve(folder, file), 'utf8').replace(/^\uFEFF/, '');
  const lines = text.split('\n').slice(line - 1, endLine);
  lines.push(lines.pop().slice(0, endColumn - 1));
  return lines.join('\n').slice(column - 1);
}

const pairs = (entries) => entries.map(([name, value]) => `${name}=${value}`).join(' ');

const displayed = ({ displays }) => pairs(displays.map(({ expression, value }) => [expression, value]));

function callText({ depth, function: name, arguments: args, result, threw, current }) {
  const outcome = threw ? ` threw ${threw}` : result ? ` => ${result}` : '';
  return `${'.'.repeat(depth)}${current ? '*' : ''}${name}${args ? `(${args.join(', ')})` : ''}${outcome}`;
}

export function reply(folder, event) {
  if (event.event === 'stopped') {
    if (event.idle) return 'idle';
    if (event.exception) return `threw ${event.exception} at line ${event.line}`;
    if (event.expression === undefined) return `before line ${event.line}`;
    expect(sourceAt(folder, event)).toBe(event.expression);
    return `at ${event.expression.replace(/\s*\n\s*/g, ' ')} => ${event.value}`;
  }
  if (event.event === 'trace')
    return `trace ${event.kind ? `${event.kind} ` : ''}${event.expression}${event.value ? ` => ${event.value}` : ''}`;
  if (event.event === 'error') return `error ${event.message}`;
  if (event.event === 'warning') return `warning ${event.message}`;
  if (event.marks)
    return `marks ${event.marks.map(({ file, line, state }) => `${file}:${line}=${state}`).join(' ')}`;
  if (event.event === 'exited') return `exit ${event.code}`;
  if (event.displays) return `displays ${displayed(event)}`.trim();
  if (event.catch) return `catch ${event.catch.mode}`;
  if (event.restarted) return 'restarted';
  if (event.source)
    return `source ${event.source.file} ${event.source.lines[0].line}-${event.source.lines.at(-1).line}`;
  if (event.values) return `values ${event.values.join(' ')}`;
  if (event.throws)
    return `throws ${event.throws.map(({ line, error }) => `${line}: ${error}`).join('; ')}`.trim();
  if (event.calls) return `calls ${event.calls.map(callText).join('; ')}`;
  if (event.lights) return `lights ${event.lights.map(({ line, label }) => `${line}: ${label}`).join('; ')}`;
  if (event.lit) return `lit ${event.lit.on}`;
  if (event.locals) return `locals ${pairs(Object.entries(event.locals))}`;
  if (event.frames) return `frames ${event.frames.map((frame) => frame.function).join(' ')}`;
  if (event.frame) return `frame ${event.frame.function}`;
  if (event.children) return `children ${pairs(event.children.map(({ name, value }) => [name, value]))}`;
  if (event.breakpoints)
    return `breakpoints ${event.breakpoints.map((each) => `${each.id}@${each.watchpoint ?? `${each.line}:${each.column}`}`).join(' ')}`.trim();
  return `= ${event.value}`;
}

function transcript(folder, events) {
  let unfinished = '';
  return events.flatMap((event) => {
    if (event.event === 'light') return [];
    if (event.event === 'stopped') {
      const { threw, change, displays } = event;
      if (threw?.expression) expect(sourceAt(folder, threw)).toBe(threw.expression);
      return [
        ...(threw ? [`passed ${threw.expression ?? `line ${threw.line}`} threw ${threw.error}`] : []),
        ...(change ? [`changed ${change.expression} ${change.from} => ${change.to}`] : []),
        reply(folder, event),
        ...(displays ? [`displays ${displayed(event)}`] : []),
      ];
    }
    if (event.event !== 'output') return [reply(folder, event)];
    if (event.stream !== 'stdout') return [];
    const lines = (unfinished + event.text).split('\n');
    unfinished = lines.pop();
    return lines.map((line) => `stdout ${line}`);
  });
}

function matches(expected = '', actual) {
  const [kind, ...words] = expected.split(' ');
  if (!actual.startsWith(`${kind} `)) return false;
  if (kind === 'locals') return words.every((word) => actual.split(' ').includes(word));
  if (kind === 'error' || kind === 'warning') return actual.includes(words.join(' '));
  return kind === 'frames' && `${actual} `.startsWith(`${expected} `);
}

export function parseEvents(text) {
  return text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
}

/** `files` is a folder, or the files of a new one. Resolves with the events. */
export async function dialogue(files, text, { ignoresOutput = false, env } = {}) {
  const folder = typeof files === 'string' ? files : project(files);
  const [first, ...script] = dedent(text)
    .split('\n')
    .filter((line) => line && !line.startsWith('#'));
  const args = first
    .match(/'[^']*'|\S+/g)
    .slice(1)
    .map((word) => word.replace(/^'|'$/g, ''));
  const input = script
    .filter((line) => line.startsWith('> '))
    .map((line) => `${line.slice(2)}\n`)
    .join('');
  const expected = script.filter((line) => !line.startsWith('> '));
  const { stdout, stderr, code, signal } = await cidre(folder, ['debug', '--json', ...args], { input, env });
  const events = parseEvents(stdout);
  const actual = transcript(
    folder,
    ignoresOutput ? events.filter(({ event }) => event !== 'output') : events,
  );
  const printed = events
    .filter(({ event }) => event === 'output')
    .map((event) => event.text)
    .join('');
  expect(
    actual.map((line, index) => (matches(expected[index], line) ? expected[index] : line)),
    printed + stderr + (signal ?? ''),
  ).toEqual(expected);
  expect(`exit ${code}`).toBe(expected.at(-1));
  return events;
}

/** A conversation in which a command may depend on an earlier event. */
export function machine(folder, args, options) {
  const { child, ended } = start(folder, process.execPath, [BIN, 'debug', '--json', ...args], options);
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  /** The next event of one of these kinds. */
  const next = async (...kinds) => {
    for (let line; !(line = await lines.next()).done;) {
      const event = JSON.parse(line.value);
      if (kinds.includes(event.event)) return event;
    }
    throw new Error(`ended without "${kinds}": ${JSON.stringify(await ended)}`);
  };
  const ask = (command, ...kinds) => (child.stdin.write(`${command}\n`), next(...kinds));
  return { child, ended, next, ask, exit: once(child, 'exit') };
}
