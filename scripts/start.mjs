// `npm start`: the debugger on the example, or its trace when there is no terminal to step in.
import path from 'node:path';
import { isatty } from 'node:tty';

process.chdir(path.join(import.meta.dirname, '..'));
const hasTerminal = isatty(0) && isatty(1);
// In this process, so that signals and the exit status need no forwarding.
process.argv.splice(2, 0, hasTerminal ? 'debug' : 'trace');
process.argv.push('examples/checkout.js');
await import('../dist/cli/main.js');
