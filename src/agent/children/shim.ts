// A shell can replace `NODE_OPTIONS` out of any agent's sight. So a shell that starts a script finds a `node` of
// cidre's on its `PATH`, which takes itself off again, puts the agent back if need be, and becomes the real one.
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import process from 'node:process';
import { ownFile } from '../../system/own-files.js';
import { PRELOAD } from './node-invocation.js';

export function shellQuoted(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

/** `folder` is the session's private one. */
export function shimFolder(folder: string): string {
  return path.join(folder, 'bin');
}

export function writeShim(folder: string): void {
  const bin = shimFolder(folder);
  const helper = `NODE_OPTIONS= ${shellQuoted(process.execPath)} -- ${shellQuoted(ownFile('bundles/node-shim.cjs'))}`;
  const script = `#!/bin/sh
cidre_own=${shellQuoted(`:${bin}:`)} PATH=":$PATH:"
while case $PATH in *"$cidre_own"*) ;; *) false ;; esac; do PATH="\${PATH%%"$cidre_own"*}:\${PATH#*"$cidre_own"}"; done
PATH=\${PATH#:}; PATH=\${PATH%:}
case "$NODE_OPTIONS $*" in
  *--inspect-* | *--env-file*) cidre_own= ;;
  *${shellQuoted(PRELOAD)}*) ;;
  *) cidre_own= ;;
esac
if [ -z "$cidre_own" ] && [ -n "$CIDRE_SESSION" ]; then eval "$(${helper} "\${NODE_OPTIONS+set}" "$NODE_OPTIONS" "$@")"; fi
exec node "$@"
`;
  mkdirSync(bin, { recursive: true });
  writeFileSync(path.join(bin, 'node'), script, { mode: 0o700 });
}
