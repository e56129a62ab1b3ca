// Sessions on a program that is reached through a debug port.
import { projectRoot } from '../project/paths.js';
import { AttachedTarget, type AttachSpec } from '../target/attached.js';
import { type BrowserSpec, BrowserTarget } from '../target/browser.js';
import type { Target } from '../target/target.js';
import { skipPatterns } from './scripts/skip-files.js';
import { Session } from './session.js';
import type { SessionOptions } from './session-types.js';

type Options = Omit<SessionOptions, 'connect' | 'skipped' | 'canRestart'> & { skipFiles?: string[] };

function sessionOn(target: Target, options: Options): Session {
  return new Session({
    ...options,
    skipped: skipPatterns(options.skipFiles ?? [], projectRoot(options.cwd)),
    connect: () => ({ target, isLaunched: false, getsProbes: () => false }),
  });
}

export function prepareAttach(request: AttachSpec & Options): Session {
  return sessionOn(new AttachedTarget(request), request);
}

export function prepareBrowser(request: BrowserSpec & Options): Session {
  if (!/^(https?|file):/.test(request.url) || !URL.canParse(request.url))
    throw new Error(`"${request.url}" is not an http, https or file URL`);
  return sessionOn(new BrowserTarget(request), request);
}
