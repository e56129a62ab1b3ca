// Each file of tests under Wine starts with this. Its projects get a path with a space and an accent.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import setup from './global-setup.js';

process.env.TEMP = process.env.TMP = path.join(os.tmpdir(), 'tëst dir');
fs.mkdirSync(process.env.TEMP, { recursive: true });
process.on('exit', setup());
