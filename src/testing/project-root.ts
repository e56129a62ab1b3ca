// What a runner's code asks of the project's root folder.
import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';

/** A run uses the project's own copy of its runner. */
export function requireFrom(root: string): NodeJS.Require {
  return createRequire(path.join(root, 'package.json'));
}

export function hasFile(root: string, pattern: RegExp | undefined): boolean {
  return !!pattern && readdirSync(root).some((name) => pattern.test(name));
}
