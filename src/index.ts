export {
  instrument,
  type Instrumented,
  type InstrumentOptions,
  type SiteInfo as Site,
} from './instrument/index.js';
export { launch, type LaunchOptions, type Program } from './debugger/machine/program.js';
export type {
  DebugEvent,
  LightEvent,
  ResultEvent,
  StoppedEvent,
  TraceEvent,
} from './debugger/machine/events.js';
