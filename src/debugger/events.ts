// The events of machine mode and of the library. Their fields are a promise to programs that read them.

export interface Place {
  /** Relative to the working directory. */
  file: string;
  line: number;
  column: number;
}

export interface StoppedEvent extends Place {
  event: 'stopped';
  reason: 'directive' | 'breakpoint' | 'step' | 'exception' | 'pause' | 'entry';
  endLine: number;
  endColumn: number;
  function: string;
  /** Absent in code that is not instrumented. */
  coordinate?: number[];
  /** Both are absent at a statement stop. */
  expression?: string;
  value?: string;
  /** What was thrown. */
  exception?: string;
  breakpoint?: number;
  /** At a stop in the record: how many values back it is. */
  past?: number;
  /** Something that a person should be told about this stop. */
  note?: string;
  /** The thread's name, if it is not the first thread of the program. */
  thread?: string;
}

export interface FrameInfo extends Place {
  function: string;
  async?: true;
}

export interface BreakpointInfo extends Partial<Place> {
  id: number;
  condition?: string;
}

/** Each command sets its own fields. */
export interface ResultEvent {
  event: 'result';
  /** `eval` and `inspect` */
  value?: string;
  /** `inspect`: the first items and the properties of the value, and how many items are left out. */
  children?: { name: string; value: string }[];
  more?: number;
  locals?: Record<string, string>;
  frames?: FrameInfo[];
  /** `frame` */
  frame?: FrameInfo;
  /** `break`, `breakpoints` and `delete` */
  breakpoints?: BreakpointInfo[];
  /** `history`, oldest first. `more` counts the older ones that are left out. */
  values?: string[];
  /** `light` */
  lit?: { file: string; on: boolean };
  /** `lights`: the lines that have values. */
  lights?: { file: string; line: number; code: string; label: string }[];
  /** `help` */
  commands?: { word: string; key?: string; argument?: string; summary: string }[];
}

export interface TraceEvent extends Place {
  event: 'trace';
  /** Absent for an expression and its value. */
  kind?: 'call' | 'return' | 'throw' | 'statement' | 'error' | 'light';
  depth: number;
  /** In a trace of calls: the async call that this one is, or is part of. */
  task?: string;
  expression: string;
  value?: string;
}

/** The latest value of a lit variable, whose name the range covers, or of a returned expression. */
export interface LightEvent extends Place {
  event: 'light';
  endLine: number;
  endColumn: number;
  name?: string;
  value: string;
}

export type DebugEvent =
  | LightEvent
  | StoppedEvent
  | ResultEvent
  | TraceEvent
  | { event: 'error'; message: string }
  | { event: 'output'; stream: 'stdout' | 'stderr'; text: string }
  | { event: 'exited'; code: number };
