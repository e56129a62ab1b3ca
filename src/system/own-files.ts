import path from 'node:path';
import { fileURLToPath } from 'node:url';

/** The built package. Every module and bundle that uses this is one folder below it. */
export const DIST = path.dirname(path.dirname(fileURLToPath(import.meta.url)));

export function ownFile(name: string): string {
  return path.join(DIST, name);
}
