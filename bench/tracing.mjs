// `cidre trace` to a file.
import fs from 'node:fs';
import path from 'node:path';
import { BIN, figure, inTurns, node, project, row } from './support.mjs';

const report =
  'console.log(JSON.stringify({ ms: performance.now() - began, mb: process.memoryUsage.rss() / 2 ** 20 }));';

function countLines(file) {
  const bytes = fs.readFileSync(file);
  let count = 0;
  for (let at = bytes.indexOf(10); at >= 0; at = bytes.indexOf(10, at + 1)) count++;
  return count;
}

function measure(source, args, lines) {
  const folder = project({ 'main.js': source });
  const result = JSON.parse(node(folder, [...args, 'main.js']).stdout);
  const log = path.join(folder, 'trace.log');
  if (countLines(log) !== lines) throw new Error('the trace lost lines');
  fs.rmSync(log);
  return { ...result, perSecond: lines / (result.ms / 1000) };
}

/** Two lines a pass. */
export function traceLines(lines) {
  const source = `const next = (i) => /* #trace */ i + 1;\nconst began = performance.now();\nfor (let i = 0; i < ${lines / 2}; i++) next(i);\n${report}`;
  return measure(source, [BIN, 'trace', '--output', 'trace.log'], lines);
}

function bareLines(lines) {
  const source = `const fs = require('fs'), fd = fs.openSync('trace.log', 'w'), began = performance.now();
    let text = '';
    for (let i = 0; i < ${lines}; i++) {
      text += 'main.js:1:34    | i + 1 => ' + i + '\\n';
      if (text.length > 65536) fs.writeSync(fd, text), (text = '');
    }
    fs.writeSync(fd, text);
    ${report}`;
  return measure(source, [], lines);
}

export async function tracing() {
  const [ours, peer] = await inTurns(
    3,
    [traceLines, bareLines].map((run) => () => run(4e6).perSecond),
  );
  const millions = (rate) => `${figure(rate / 1e6)} million lines a second`;
  row(
    '`cidre trace` to a file, primitive values',
    millions(ours),
    `a bare write loop: ${millions(peer)}`,
    `${figure(ours / peer)} of it`,
    'At least 0.1 of it',
    ours / peer >= 0.1,
  );
}
