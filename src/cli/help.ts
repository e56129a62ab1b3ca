import { OPTIONS, SUBCOMMANDS } from './options.js';

function table(rows: [string, string][]): string {
  const width = 26;
  return rows
    .map(
      ([left, right]) =>
        `  ${left.length < width ? left.padEnd(width) : `${left}\n  ${' '.repeat(width)}`}${right}`,
    )
    .join('\n');
}

export function helpText(): string {
  const commands = Object.values(SUBCOMMANDS).map(({ usage, summary }): [string, string] => [
    `cidre ${usage}`,
    summary,
  ]);
  commands.splice(2, 0, [
    'cidre debug|trace [options] -- COMMAND…',
    'The same for any command that starts Node',
  ]);
  const options = Object.entries(OPTIONS).map(([name, option]): [string, string] => [
    'value' in option
      ? `--${name} ${option.value}`
      : `--${name}${'inlineValue' in option ? `[=${option.inlineValue}]` : ''}`,
    option.summary,
  ]);
  return `cidre steps JavaScript and TypeScript by expression, and shows each value in place.

Usage:
${table(commands)}

Options:
${table(options)}

Mark code with a comment above it, then press ? at a stop for the keys:
${table([
  ['// #dbg', 'Stop at every expression in the next form'],
  ['// #break', 'Stop once, when the next form has its value'],
  ['// #trace', 'Print every expression in the next form'],
  ['// #light', "Show its variables' latest values, without stopping"],
  ['// #break!, // #dbg!', 'Stop only if it, or any expression in it, throws'],
  ['// #dbg when n > 3', 'Only if the condition holds'],
])}
`;
}
