// Loads users' middleware, and gives it no more than the types of `cidre/nrepl` promise.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { requireLibrary } from '../system/libraries.js';
import { ignore } from '../system/log.js';
import { ownFile } from '../system/own-files.js';
import { ARGUMENT_TYPES } from './arguments.js';
import { evaluate } from './evaluate.js';
import type { Exchange } from './exchange.js';
import type { Handler, Layer } from './middleware.js';
import type { ClientSession } from './session.js';
import type { Message, Middleware, Op, Request } from './types.js';

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function check(holds: unknown, problem: string): void {
  if (!holds) throw new Error(problem);
}

function checkOp(name: string, op: Op): void {
  check(typeof op?.handle === 'function', `the op "${name}" needs a function "handle"`);
  check(typeof op.doc === 'string', `the op "${name}" needs a "doc"`);
  for (const key of ['requires', 'optional', 'returns'] as const) {
    check(isRecord(op[key] ?? {}), `"${key}" of the op "${name}" must be an object`);
    for (const [argument, spec] of Object.entries(op[key] ?? {})) {
      check(
        typeof spec === 'string' || (ARGUMENT_TYPES.includes(spec?.type) && typeof spec.doc === 'string'),
        `"${argument}" of the op "${name}" must be its doc, or { type, doc } with one of ${ARGUMENT_TYPES.join(', ')}`,
      );
    }
  }
}

function checkMiddleware(middleware: Middleware): void {
  check(isRecord(middleware), 'its default export must be a middleware, or an array of them');
  const { name, handles, wrap } = middleware;
  check(typeof name === 'string' && name, 'a middleware needs a "name"');
  check(handles || wrap, `"${name}" needs "handles" or "wrap"`);
  check(wrap === undefined || typeof wrap === 'function', `"wrap" of "${name}" must be a function`);
  check(isRecord(handles ?? {}), `"handles" of "${name}" must be an object`);
  for (const key of ['requires', 'expects'] as const)
    check(Array.isArray(middleware[key] ?? []), `"${key}" of "${name}" must be an array of names`);
  for (const [op, handler] of Object.entries(handles ?? {})) checkOp(op, handler);
}

function asLayer(middleware: Middleware): Layer {
  checkMiddleware(middleware);
  const states = new WeakMap<ClientSession, Map<string, unknown>>();

  const requestOf = (exchange: Exchange, message: Message): Request => {
    const { session } = exchange;
    if (!states.has(session)) states.set(session, new Map());
    return {
      message,
      state: states.get(session)!,
      reply: (reply) => exchange.reply(reply),
      evaluate: (code, { ns } = {}) =>
        session.inTurn(exchange.channel, async (turn) => {
          const result = await evaluate(exchange, turn, { code, module: ns });
          if (result.kind === 'value') return result.text;
          throw Object.assign(new Error(result.error.message), { name: result.error.type });
        }),
    };
  };

  const handlerOf = (op: Op): Handler => ({
    doc: op.doc,
    requires: op.requires,
    optional: op.optional,
    returns: op.returns,
    async run(given, exchange) {
      const last = await op.handle(requestOf(exchange, { ...exchange.message, ...given }));
      check(last === undefined || isRecord(last), 'an op must return an object, or nothing');
      return last;
    },
  });

  const wrap: Layer['wrap'] = async (exchange, next) => {
    const passed: Promise<void>[] = [];
    await middleware.wrap!(requestOf(exchange, exchange.message), (message = exchange.message, change) => {
      const passing = next(exchange.with(message, change));
      passing.catch(ignore);
      passed.push(passing);
      return passing;
    });
    // It may have called `next` without waiting for it.
    if (!exchange.channel.isDone) await Promise.all(passed);
  };

  const { name, requires, expects, handles = {} } = middleware;
  const handlers = Object.entries(handles).map(([key, op]) => [key, handlerOf(op)]);
  return { name, requires, expects, handles: Object.fromEntries(handlers), wrap: middleware.wrap && wrap };
}

export async function loadMiddleware(file: string): Promise<Layer[]> {
  const { importModule } = requireLibrary(
    ownFile('system/import-module.cjs'),
  ) as typeof import('../system/import-module.cjs');
  try {
    check(existsSync(file), 'no such file');
    const loaded = (await importModule(pathToFileURL(path.resolve(file)).href)) as { default: Middleware };
    return [loaded.default].flat().map(asLayer);
  } catch (error) {
    throw new Error(`${file}: ${error instanceof Error ? error.message : String(error)}`, { cause: error });
  }
}
