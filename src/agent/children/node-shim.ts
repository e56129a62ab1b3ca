// Run by the `node` shim of `shim.ts`. Prints the shell commands that put the options and arguments right.
import { nodeOptions, withoutWaiting } from './node-invocation.js';
import { shellQuoted } from './shim.js';

const [isSet, given, ...args] = process.argv.slice(2);
const options = nodeOptions(isSet ? given : undefined, args, process.cwd());
process.stdout.write(
  `export NODE_OPTIONS=${shellQuoted(options)}; set -- ${withoutWaiting(args).map(shellQuoted).join(' ')}`,
);
