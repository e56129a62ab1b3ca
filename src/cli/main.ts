#!/usr/bin/env node
// The `cidre` binary.
import { CachedBundle } from '../system/code-cache.js';
import type * as Cli from './dispatch.js';

const argv = process.argv.slice(2);
const cli = new CachedBundle<typeof Cli>('cli');
const status = await cli.exports.dispatch(argv);
// A run that has failed may have compiled next to nothing.
if (status === 0) cli.keep([/^[a-z]+$/.test(argv[0]!) ? argv[0]! : 'debug']);
process.exit(status);
