// Reads a project's `test` script, as far as that can be done without a shell.

/** Splits at spaces outside quotes. */
export function words(line: string): string[] {
  return (line.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? []).map((word) =>
    word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'),
  );
}

/** The commands of `npm test`, and of the scripts that it runs. */
export function testCommands(scripts: Record<string, string> | undefined): string[][] {
  const names = new Set(['test']);
  const commands: string[][] = [];
  for (const name of names) {
    for (const command of String(scripts?.[name] ?? '')
      .split(/&&|\|\||[;|]/)
      .map(words)) {
      if (/^(npm|pnpm|yarn)$/.test(command[0] ?? '') && Object.hasOwn(scripts!, command.at(-1)!))
        names.add(command.at(-1)!);
      else commands.push(command);
    }
  }
  return commands;
}

/** Those that a command sets before its program, also through cross-env. */
export function variablesOf(before: string[]): Record<string, string> {
  const assignments = before.map((word) => /^(\w+)=([^$`]*)$/.exec(word));
  return Object.fromEntries(assignments.flatMap((found) => (found ? [[found[1], found[2]]] : [])));
}

/** For a runner that a script starts as `node FLAGS path/to/runner`. */
export function nodeFlagsOf(before: string[]): string[] {
  const index = before.indexOf('node');
  return index < 0 ? [] : before.slice(index + 1).filter((word) => !word.startsWith('--inspect'));
}

/** The flags that match, and the value after each that takes one. */
export function keptFlags(given: string[], switches: RegExp, withValue: RegExp): string[] {
  return given.filter((word, index) => {
    const [name = ''] = word.split('=', 1);
    return switches.test(name) || withValue.test(name) || withValue.test(given[index - 1] ?? '');
  });
}
