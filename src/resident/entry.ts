// Tells when the program's entry file has loaded.
import process from 'node:process';
import { setTimeout } from 'node:timers';
import { pathToFileURL } from 'node:url';
import type { ResidentHost } from './contract.js';

/** An entry file that waits at its top level for longer than this is taken to have loaded. */
const PATIENCE_MS = 2000;

/** Gives the function to call as the entry file starts to run. */
export function watchEntry(host: ResidentHost, entry: string, onFailure: () => void): () => void {
  const announce = (): void => host.send({ type: 'ready' });
  const fail = (): void => {
    onFailure();
    announce();
  };
  // CommonJS has run by the first timer. An ES module is loaded only once, so importing it just waits.
  setTimeout(() => {
    if (process.mainModule) (process.mainModule.loaded ? announce : fail)();
    else host.importerAt(entry)(pathToFileURL(entry).href).then(announce, fail);
  });
  return () => void setTimeout(announce, PATIENCE_MS).unref();
}
