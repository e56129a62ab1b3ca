import { readFileSync } from 'node:fs';
import { OWN_URL } from '../runtime/contract.js';
import { ownFile } from './own-files.js';

/** A script that installs the runtime in whatever realm runs it. `nodeTypes` is code that gives `util.types`. */
export function guestScript(nodeTypes = ''): string {
  const bundle = readFileSync(ownFile('bundles/guest.js'), 'utf8');
  return `(() => {${bundle}\nguest.install(${nodeTypes}) })()\n//# sourceURL=${OWN_URL}guest`;
}
