import { DIRECTIVES } from '../runtime/directives.js';
import { OPTIONS, type Subcommand, SUBCOMMANDS } from './options.js';

function table(rows: [string, string][]): string {
  const width = 26;
  return rows
    .map(
      ([left, right]) =>
        `  ${left.length < width ? left.padEnd(width) : `${left}\n  ${' '.repeat(width)}`}${right}`,
    )
    .join('\n');
}

function optionTable(subcommand?: Subcommand): string {
  const options = Object.entries(OPTIONS).filter(
    ([, option]) => !subcommand || (option.for as readonly Subcommand[]).includes(subcommand),
  );
  return table(
    options.map(([name, option]) => [
      'value' in option
        ? `--${name} ${option.value}`
        : `--${name}${'inlineValue' in option ? `[=${option.inlineValue}]` : ''}`,
      option.summary,
    ]),
  );
}

export function helpText(subcommand?: Subcommand): string {
  if (subcommand) {
    const { usage, summary } = SUBCOMMANDS[subcommand];
    return `Usage: cidre ${usage}\n${summary}.\n\nOptions:\n${optionTable(subcommand)}\n`;
  }
  const commands = Object.values(SUBCOMMANDS).map(({ usage, summary }): [string, string] => [
    `cidre ${usage}`,
    summary,
  ]);
  commands.splice(2, 0, [
    'cidre debug|trace [options] -- COMMAND…',
    'The same for any command that starts Node',
  ]);
  return `cidre steps JavaScript and TypeScript by expression, and shows each value in place.

Usage:
${table(commands)}

Options:
${optionTable()}

Mark code with a comment above it, then press ? at a stop for the keys:
${table([
  ...Object.entries(DIRECTIVES).map(([name, { summary }]): [string, string] => [`// #${name}`, summary]),
  ['// #dbg when n > 3', 'Only if the condition holds'],
])}
`;
}
