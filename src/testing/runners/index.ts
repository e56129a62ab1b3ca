import type { Runner } from '../runner.js';
import { jest } from './jest/runner.js';
import { mocha } from './mocha/runner.js';
import { node } from './node/runner.js';
import { vitest } from './vitest/runner.js';

/** Where a project shows signs of several, the first wins. */
export const RUNNERS: Runner[] = [vitest, node, jest, mocha];
export const DEFAULT_RUNNER = node;
