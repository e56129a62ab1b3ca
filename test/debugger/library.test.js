import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { launch } from '../../dist/index.js';
import { dialogue } from '../support/dialogue.js';
import { project, ROOT } from '../support/project.js';

describe('launch', () => {
  test('drives a program by commands and events', async () => {
    const cwd = project({ 'main.js': 'console.log(/* #break */ process.argv[2] + process.env.END);' });
    const program = await launch({ program: 'main.js', args: ['a'], env: { END: 'z' }, cwd });
    onTestFinished(() => program.quit());
    const seen = [];
    for await (const event of program) {
      seen.push(event.value ?? event.text ?? event.code);
      if (event.event === 'stopped')
        program.send(seen.length === 1 ? 'inject $value.toUpperCase()' : 'continue');
    }
    expect(seen).toEqual(["'az'", 'AZ\n', 'undefined', 0]);
    expect(await program.exited).toBe(0);
  });

  test('rejects a wrong option', async () => {
    await expect(launch({ program: 'absent.js', cwd: project() })).rejects.toThrow('absent.js: no such file');
    await expect(launch({})).rejects.toThrow('options.program or options.command');
  });
});

test('in a published library, an injected value changes the result', async () => {
  const folder = project({
    'main.mjs':
      "import { parse } from 'acorn';\nconsole.log(parse('41', { ecmaVersion: 2020 }).body[0].expression.value);",
  });
  fs.cpSync(path.join(ROOT, 'node_modules/acorn'), path.join(folder, 'node_modules/acorn'), {
    recursive: true,
  });
  await dialogue(
    folder,
    `
    run --include node_modules/acorn/** --dbg node_modules/acorn/dist/acorn.mjs:parseLiteral main.mjs
    at this.startNode() => Node { type: '', start: 0, end: 0 }
    > next
    at value => 41
    > inject $value + 1
    at this.start => 0
    > continue
    stdout 42
    exit 0`,
  );
});
