import { expect, test } from 'vitest';
import { edit } from '../support/project.js';
import { serve, stack } from './support.js';

const nest = stack(
  'nest',
  `@nestjs/cli@12.0.15 @nestjs/common@12.7.2 @nestjs/core@12.7.0 @nestjs/platform-express@12.6.3 @types/node@26.6.12
  reflect-metadata@0.2.2 rxjs@7.8.2 typescript@=5.9.3 @swc/cli@0.8.2 @swc/core@1.16.31 webpack@5.114.1 ts-loader@^9.5.4
  fork-ts-checker-webpack-plugin@^9.1.0 tsconfig-paths-webpack-plugin@^4.2.0 webpack-node-externals@^3.0.0`,
);

const compilerOptions = {
  module: 'nodenext',
  target: 'es2023',
  removeComments: true,
  emitDecoratorMetadata: true,
  experimentalDecorators: true,
  sourceMap: true,
  outDir: 'dist',
  rootDir: 'src',
  skipLibCheck: true,
};

test.for(['tsc', 'swc', 'webpack'])('NestJS with %s', async (builder) => {
  const folder = nest({
    'tsconfig.json': JSON.stringify({ compilerOptions, include: ['src'] }),
    'src/rate.ts': 'export const RATE = 2;',
    'src/till.ts': `
      import { Controller, Get, Query } from '@nestjs/common';
      import { RATE } from './rate';
      @Controller()
      export class Till {
        // #dbg
        @Get('total')
        total(@Query('price') price: string) {
          return Number(price) * RATE;
        }
        @Get('half')
        async half(@Query('price') price: string) {
          return Number(price) / RATE;
        }
      }`,
    'src/main.ts': `
      import { Module } from '@nestjs/common';
      import { NestFactory } from '@nestjs/core';
      import { Till } from './till';
      @Module({ controllers: [Till] })
      class Shop {}
      NestFactory.create(Shop, { logger: ['error'] }).then(async (app) => {
        await app.listen(0, '127.0.0.1');
        console.log(await app.getUrl());
      });`,
  });
  const app = await serve(folder, [
    '--break',
    'src/till.ts:12 when price > RATE',
    '--',
    'npx',
    'nest',
    'start',
    '--watch',
    '-b',
    builder,
  ]);
  expect(await app.get('/total?price=4', 'eval RATE', "inject '50'")).toEqual({
    replies: ["src/till.ts:8 at price => '4'", '= 2', 'src/till.ts:8 at Number(price) => 50'],
    body: '100',
  });
  expect((await app.get('/half?price=1')).replies).toEqual([]);
  expect((await app.get('/half?price=8', 'locals')).replies).toEqual([
    'src/till.ts:12 before line 12',
    "locals price='8' this=Till {}",
  ]);
  edit(folder, 'src/till.ts', '* RATE', '+ RATE');
  await app.started();
  expect(await app.get('/total?price=4')).toEqual({ replies: ["src/till.ts:8 at price => '4'"], body: '6' });
});
