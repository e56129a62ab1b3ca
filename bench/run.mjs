// Measures cidre and its peers side by side, and prints a Markdown table.
//   npm run bench [-- PART…]
import os from 'node:os';
import { conditions, logpoints, startUp, steps } from './editor.mjs';
import { growth } from './growth.mjs';
import { idle, instrumenting, steppingOver } from './idle.mjs';
import { live } from './live.mjs';
import { starting, suite } from './projects.mjs';
import { recording } from './record.mjs';
import { reload } from './reload.mjs';
import { service } from './service.mjs';
import { installPeers } from './support.mjs';
import { tracing } from './tracing.mjs';

const PARTS = {
  steps,
  steppingOver,
  conditions,
  logpoints,
  startUp,
  starting,
  suite,
  tracing,
  idle,
  instrumenting,
  live,
  reload,
  recording,
  service,
  growth,
};
const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
const unknown = wanted.find((name) => !Object.hasOwn(PARTS, name));
if (unknown) {
  console.error(`unknown part "${unknown}"; the parts are ${Object.keys(PARTS).join(', ')}`);
  process.exit(2);
}

installPeers();
console.log(
  `Node ${process.versions.node}, ${os.type()}, ${os.availableParallelism()} cores of ${os.cpus()[0].model}\n`,
);
console.log('| Work | cidre | Beside | Ratio | Target |\n| --- | --- | --- | --- | --- |');
for (const name of wanted) await PARTS[name]();
