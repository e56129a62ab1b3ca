import { readFileSync } from 'node:fs';
import { OWN_URL } from '../runtime/contract.js';
import { ownFile } from '../system/own-files.js';

/** A script that installs the runtime in whatever realm runs it. `nodeModules` is code for a function that gives Node's modules. */
export function runtimeScript(nodeModules = ''): string {
  const bundle = readFileSync(ownFile('bundles/attached-runtime.js'), 'utf8');
  return `(() => {${bundle}\nattached.install(${nodeModules}) })()\n//# sourceURL=${OWN_URL}attached-runtime`;
}
