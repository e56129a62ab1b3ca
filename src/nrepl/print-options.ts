// nREPL's print options, as limits for the printer.
import type { PrintLimits } from '../live/types.js';
import { withoutNil } from './arguments.js';
import { Refusal } from './failures.js';
import type { Reply } from './types.js';
import type { Dictionary } from './wire/bencode.js';

const PRINT = 'nrepl.middleware.print/print';
const OPTIONS = 'nrepl.middleware.print/options';
const QUOTA = 'nrepl.middleware.print/quota';
const PRETTY_WIDTH = 80;

export const PRINT_OPTIONS = {
  [PRINT]: 'A name with pprint in it breaks the value into lines',
  [OPTIONS]: { type: 'dictionary', doc: 'length, level and right-margin' },
  [QUOTA]: { type: 'integer', doc: 'The most bytes of a value to send' },
} as const;

export interface PrintOptions {
  [PRINT]?: string;
  [OPTIONS]?: Dictionary;
  [QUOTA]?: number;
}

/** Each of Clojure's printers has its own names for these. */
const NAMES = {
  items: ['length', 'print-length', 'max-length'],
  depth: ['level', 'print-level', 'max-depth'],
  width: ['right-margin', 'width'],
};

export function printLimits(given: PrintOptions): Partial<PrintLimits> {
  const { [PRINT]: printer, [OPTIONS]: options = {}, [QUOTA]: quota } = given;
  const limits: Partial<PrintLimits> = printer?.includes('pprint') ? { width: PRETTY_WIDTH } : {};
  for (const [limit, names] of Object.entries(NAMES)) {
    for (const name of names.filter((each) => withoutNil(options[each]) !== undefined)) {
      const value = options[name];
      if (typeof value !== 'number' || value < 0)
        throw new Refusal('unknown-print-option-type', `the print option "${name}" must be a whole number`);
      limits[limit as keyof typeof NAMES] = value;
    }
  }
  if (quota !== undefined && quota < 1)
    throw new Refusal('unknown-print-option-type', 'a quota must be positive');
  // With room to spare, it is the quota that cuts the text, and the client is told.
  if (quota) limits.length = quota * 2 + PRETTY_WIDTH;
  return limits;
}

export function valueReply(text: string, { [QUOTA]: quota }: PrintOptions): Reply {
  if (!quota || Buffer.byteLength(text) <= quota) return { value: text };
  const { read } = new TextEncoder().encodeInto(text, new Uint8Array(quota));
  return {
    value: text.slice(0, read),
    status: ['nrepl.middleware.print/truncated'],
    'nrepl.middleware.print/truncated-keys': ['value'],
  };
}
