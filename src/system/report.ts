// How cidre reports a problem on stderr.
import { visible } from '../runtime/tracing/trace-record.js';
import { writeAll } from './streams.js';

export function report(message: string): void {
  writeAll(2, `cidre: ${visible(message)}\n`);
}
