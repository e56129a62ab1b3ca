// Evaluating code and files.
import path from 'node:path';
import { errorLines } from '../../live/error-text.js';
import type { ErrorReport } from '../../live/types.js';
import { evaluate } from '../evaluate.js';
import type { Exchange } from '../exchange.js';
import { type Layer, op } from '../middleware.js';
import { asText } from '../output.js';
import { PRINT_OPTIONS, printLimits, valueReply } from '../print-options.js';
import { inspectLast, PAGE_SIZE } from './inspect.js';

const RETURNS = {
  value: 'The result, printed',
  out: 'What the code writes to stdout, also after done',
  err: 'The same for stderr, and errors',
  ex: 'With the status eval-error: the type of the error',
  'root-ex': 'The type of its innermost cause',
};

function replyWithError(exchange: Exchange, error: ErrorReport): void {
  exchange.reply({ err: asText(errorLines(error)) });
  exchange.reply({ ex: error.type, 'root-ex': (error.causes.at(-1) ?? error).type, status: ['eval-error'] });
}

export const evaluation: Layer = {
  name: 'eval',
  requires: ['clone'],
  handles: {
    eval: op({
      doc: 'Evaluate code in a module',
      requires: { code: 'JavaScript or TypeScript' },
      optional: {
        ns: "The module. By default file, if that is loaded, and else the session's",
        file: 'The file that the code comes from',
        line: { type: 'integer', doc: 'The line where it starts there, from 1' },
        column: { type: 'integer', doc: 'The column, from 1' },
        dbg: { type: 'flag', doc: 'As if #dbg stood before each top-level form' },
        enlighten: { type: 'flag', doc: 'As if #light did; the values go to the debuggers' },
        inspect: {
          type: 'flag',
          doc: "Open the result in the inspector; value is then the inspector's page",
        },
        ...PAGE_SIZE,
        ...PRINT_OPTIONS,
      },
      returns: { ...RETURNS, ns: 'The module that it ran in' },
      run(given, exchange) {
        const { code, ns, file, line = 1, column = 1, dbg, enlighten, inspect } = given;
        const { live } = exchange.hub;
        const limits = printLimits(given);
        return exchange.session.inTurn(exchange.channel, async (turn) => {
          const position = file
            ? {
                file: path.resolve(live.modules.root, file),
                line: Math.max(1, line),
                column: Math.max(1, column),
              }
            : undefined;
          // An editor that knows no JavaScript cannot name the module, but it does name the file.
          const module =
            ns ?? (position && (await live.modules.has(position.file)) ? position.file : undefined);
          const result = await evaluate(exchange, turn, {
            code,
            module,
            position,
            mark: !!dbg,
            light: !!enlighten,
            limits,
          });
          if (result.kind === 'error') replyWithError(exchange, result.error);
          else {
            const shown = inspect
              ? await inspectLast(exchange, code, given['page-size'])
              : valueReply(result.text, given);
            exchange.reply({ ...shown, ns: result.module });
          }
          return {};
        });
      },
    }),
    'load-file': op({
      doc: 'Load a module from its text, or evaluate that text in it if it is loaded',
      requires: { file: 'The text' },
      optional: {
        'file-path': "The module's path. Without a path or a name, the text is evaluated in the session's",
        'file-name': 'Stands for the path if there is none',
        ...PRINT_OPTIONS,
      },
      returns: RETURNS,
      run(given, exchange) {
        const module = given['file-path'] ?? given['file-name'];
        const request = {
          code: given.file,
          module,
          isFile: module !== undefined,
          limits: printLimits(given),
        };
        return exchange.session.inTurn(exchange.channel, async (turn) => {
          const result = await evaluate(exchange, turn, request);
          if (result.kind === 'error') replyWithError(exchange, result.error);
          else exchange.reply(valueReply(result.text, given));
          return {};
        });
      },
    }),
  },
};
