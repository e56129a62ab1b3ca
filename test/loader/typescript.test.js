// TypeScript as projects write it, and compiled output.
import fs from 'node:fs';
import path from 'node:path';
import { buildSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { dialogue } from '../support/dialogue.js';
import { cidre, node, project, projectWith, ROOT } from '../support/project.js';

const tsc = (folder, ...args) =>
  node(folder, [path.join(ROOT, 'node_modules/typescript/bin/tsc'), '--noCheck', ...args]);

test.for(['module', 'commonjs', undefined])('imports resolve in a package of type %s', (type) =>
  dialogue(
    {
      'package.json': JSON.stringify({ type }),
      'tsconfig.json': '{ "extends": "./base.json", /* a comment */ }',
      'base.json': '{ "compilerOptions": { "paths": { "@lib/*": ["./src/lib/*"] } } }',
      'src/main.ts': `
        import { a, type Unit } from './a.js';
        import { b as second } from './b';
        import { c } from '@lib/c';
        import { d } from './d';
        import { e } from './e.cjs';
        const total: Unit = /* #break */ a + second + c + d + e;`,
      'src/a.ts': 'export type Unit = number;\nexport const a = 1;',
      'src/b.ts': 'export const b = 2;',
      'src/lib/c.ts': 'export const c = 3;',
      'src/d/index.ts': 'export const d = 4;',
      'src/e.cts': 'export const e: number = 5;',
    },
    'run src/main.ts\nat a + second + c + d + e => 15\n> eval ({ a, x: second })\n= { a: 1, x: 2 }\nexit 0',
  ),
);

test('.mts with top-level await, .cts with import = require, and a stack at original positions', () =>
  dialogue(
    {
      'main.mts':
        "import where from './old.cts';\nconst text: string = await Promise.resolve(where());\nconsole.log(text);",
      'old.cts':
        "import path = require('node:path');\ntype T = string;\nexport = (): T => path.basename(new Error().stack!.split('\\n')[1]);",
    },
    'run main.mts\nstdout old.cts:3:33)\nexit 0',
  ));

test.for([
  ['automatic', {}, ''],
  ['classic', { jsx: 'react' }, "import React from 'react';"],
])('JSX with the %s runtime', ([, compilerOptions, header]) => {
  const source = `${header}\nconst name = 'x';\n// #dbg\nconst item = <li id={name}>{name.length}</li>;\nconsole.log(item.props.children);`;
  const folder = projectWith(['react'], {
    'tsconfig.json': JSON.stringify({ compilerOptions }),
    'main.tsx': source,
  });
  return dialogue(
    folder,
    "run main.tsx\nat name => 'x'\n> next\nat name.length => 1\n> continue\nstdout 1\nexit 0",
  );
});

describe('runs as tsc compiles it', () => {
  async function compare(compilerOptions, files) {
    const tsconfig = {
      compilerOptions: { target: 'es2022', module: 'commonjs', outDir: 'out', ...compilerOptions },
    };
    const folder = project({ 'package.json': '{}', 'tsconfig.json': JSON.stringify(tsconfig), ...files });
    await tsc(folder);
    const [compiled, traced] = await Promise.all([
      node(folder, ['out/main.js']),
      cidre(folder, ['trace', '--all', '--output', 'log', 'main.ts']),
    ]);
    expect(compiled).toMatchObject({ code: 0, stdout: expect.stringMatching(/./) });
    expect(traced).toEqual(compiled);
  }

  test('standard decorators and accessors', () =>
    compare(
      {},
      {
        'main.ts': `
        const twice = (method: any, context: any) => function (this: any, n: number) { return method.call(this, n) * 2 + context.name; };
        const plusOne = () => ({ init: (n: number) => n + 1 });
        class Till { @plusOne accessor base = Math.abs(-1); @twice add(n: number) { return this.base + n; } }
        console.log(new Till().add(3));`,
      },
    ));

  test('experimental decorators, with parameters and metadata', () =>
    compare(
      { experimentalDecorators: true, emitDecoratorMetadata: true, useDefineForClassFields: false },
      {
        'repo.ts': 'export class Repo {}\nexport interface Shape {}\nexport enum Size { Small }',
        'main.ts': `
        import { Repo, Shape, Size } from './repo';
        (Reflect as any).metadata = (key: string, value: any) => (_: any, name: string) => void console.log(key, name, [value].flat().map((type) => type?.name));
        const log = (tag: string): any => (target: any, name?: string, third?: any) => void console.log(tag, typeof target, name, typeof third);
        const doubled = (target: any, name: string) => { let kept = 0; Object.defineProperty(target, name, { get: () => kept, set: (n) => (kept = n * 2) }); };
        type Id = string;
        const sealed = (Class: any): any => class extends Class { sealed = true; };
        @log('outer') @sealed
        export class Service {
          @log('static') static shared: string[];
          @doubled count: number = this.start + 1;
          @log('field') size?: Size;
          @log('alias') id: Id | null;
          @log('list') tags: readonly Id[];
          constructor(@log('inject') private repo: Repo, private start: number) {}
          @log('method') async find(id: string, @log('param') shape: Shape = {}) {}
          @log('getter') get ready(): boolean { return true; }
        }
        const service = new Service(new Repo(), 2);
        console.log(service.count, Object.keys(service));`,
      },
    ));
});

describe('compiled output is shown as its source', () => {
  const files = {
    'package.json': '{}',
    'src/rate.ts': 'export const rate = (): number => 2;',
    'src/main.ts': `
      import { rate } from './rate';
      enum Size { Small = 1 }

      // #dbg
      export function tip(bill: number): number {
        const rounded = Math.ceil(bill as number);
        return rounded * rate() + Size.Small;
      }
      console.log(tip(9.5), new Error().stack!.match(/main\\.\\w+:\\d+:\\d+/)![0]);`,
  };
  const build = {
    tsc: (folder) =>
      tsc(
        folder,
        '--sourceMap',
        '--removeComments',
        '--target',
        'es2022',
        '--module',
        'commonjs',
        '--outDir',
        'dist',
        'src/main.ts',
      ),
    esbuild: (folder) =>
      buildSync({
        absWorkingDir: folder,
        entryPoints: ['src/*.ts'],
        outdir: 'dist',
        format: 'cjs',
        sourcemap: 'inline',
      }),
  };

  test.for(Object.keys(build))('by expression, from %s', async (compiler) => {
    const folder = project(files);
    await build[compiler](folder);
    const [, place] = (await node(folder, ['dist/main.js'])).stdout.trim().split(' ');
    const events = await dialogue(
      folder,
      `
      run --break src/rate.ts:1:35 dist/main.js
      at bill => 9.5
      > next
      at Math.ceil(bill as number) => 10
      > here 7
      at rounded => 10
      > inject 20
      before line 1
      > stack
      frames rate tip (top level)
      > finish
      at rate() => 2
      > next
      at rounded * rate() => 40
      > continue
      stdout 41 ${place}
      exit 0`,
    );
    expect(events[0].file).toBe(path.normalize('src/main.ts'));
  });

  test.for(['cjs', 'esm'])('by expression, from a %s bundle', (format) => {
    const folder = project({
      ...files,
      'src/main.ts': files['src/main.ts'].replace(/, new Error.*\[0\]/, ''),
    });
    const outfile = format === 'cjs' ? 'dist/all.cjs' : 'dist/all.mjs';
    buildSync({
      absWorkingDir: folder,
      entryPoints: ['src/main.ts'],
      outfile,
      format,
      bundle: true,
      sourcemap: true,
    });
    return dialogue(
      folder,
      `run --break src/main.ts:6 ${outfile}\nbefore line 6\n> next\nat bill => 9.5\n> here 7\nat rounded => 10\n> continue\nstdout 21\nexit 0`,
    );
  });
});

test('a workspace package, linked from node_modules, is project code', async () => {
  const folder = project({
    'app/package.json': '{}',
    'app/main.js': "// #dbg\nrequire('lib')(2);",
    'lib/package.json': '{ "main": "index.ts" }',
    'lib/index.ts': 'module.exports = (n: number) => n + 1;',
  });
  fs.mkdirSync(path.join(folder, 'app/node_modules'));
  fs.symlinkSync(path.join(folder, 'lib'), path.join(folder, 'app/node_modules/lib'), 'junction');
  await dialogue(
    path.join(folder, 'app'),
    "run main.js\nat require('lib') => [Function (anonymous)]\n> in\nat n => 2\nexit 0",
  );
});

test.for([
  ['a byte-order mark and CRLF', Buffer.from('\uFEFFconst a = 1;\r\n/* #break */ a + 1;\r\n')],
  ['a shebang and tabs', Buffer.from('#!/usr/bin/env node\n\tconst a = 1;\t/* #break */\ta + 1;')],
  ['emoji before the column', Buffer.from("const a = 1;\n'😀👩‍💻'; /* #break */ a + 1;")],
  [
    'legacy bytes in a comment',
    Buffer.from('const a = 1; // caf\xe9\n/* \xe9 */ /* #break */ a + 1;', 'latin1'),
  ],
  ['one minified line', Buffer.from(`const a=1;${'a;'.repeat(5000)}/*#break*/a + 1`)],
  ['a line separator in a string', Buffer.from("const a = 1; '\u2028';\n/* #break */ a + 1;")],
])('a file with %s', ([, bytes]) =>
  Promise.all(
    ['main.js', 'main.ts'].map((name) => dialogue({ [name]: bytes }, `run ${name}\nat a + 1 => 2\nexit 0`)),
  ),
);

test('eval sees every top-level name, and around a mark every outer variable', () =>
  dialogue(
    {
      'main.js':
        'const config = { a: 1 };\nfunction outer(unused) {\n  [1].map((n) => /* #break */ n);\n}\nouter(2);',
    },
    "run main.js\nat n => 1\n> eval config\n= { a: 1 }\n> eval typeof require\n= 'function'\n> eval unused\n= 2\nexit 0",
  ));
