// The server's own middleware. An op that is added here gets its checks and its place in `describe` from
// its descriptor, and a test asks for its row in docs/reference/nrepl.md.
import type { Layer } from '../middleware.js';
import { command } from './command.js';
import { debug } from './debug.js';
import { describe } from './describe.js';
import { evaluation } from './eval.js';
import { inspector } from './inspect.js';
import { lookup } from './lookup.js';
import { modules } from './modules.js';
import { out } from './out.js';
import { refresh } from './refresh.js';
import { sessions } from './sessions.js';
import { stacktrace } from './stacktrace.js';
import { test } from './test.js';
import { trace } from './trace.js';

export const BUILT_IN: readonly Layer[] = [
  describe,
  sessions,
  evaluation,
  lookup,
  modules,
  refresh,
  trace,
  debug,
  inspector,
  stacktrace,
  test,
  out,
  command,
];
