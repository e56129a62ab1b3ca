import type { CallStack } from './calls.js';
import type { Files } from './files/loaded-files.js';
import type { Host } from './host.js';
import type { Halter } from './stopping/halter.js';
import type { Muting } from './stopping/muting.js';
import type { Stepper } from './stopping/stepper.js';
import type { Tracer } from './tracing/tracer.js';

/** The parts that the rest of the runtime is built on. Each owns its state, and each user picks those that it needs. */
export interface Core {
  readonly host: Host;
  readonly files: Files;
  readonly stack: CallStack;
  readonly muting: Muting;
  readonly stepper: Stepper;
  readonly halter: Halter;
  readonly tracer: Tracer;
}
