// The events of machine mode and of the library. Their fields are a promise to programs that read them.

export interface Place {
  /** Relative to the working directory. */
  file: string;
  line: number;
  column: number;
}

/** A throw that a step has passed. */
export interface ThrewInfo extends Place {
  endLine: number;
  endColumn: number;
  /** Absent in code that is not instrumented. */
  expression?: string;
  error: string;
  /** How many other throws came before it. */
  earlier?: number;
}

export interface DisplayInfo {
  id: number;
  expression: string;
  /** With `failed`, the error. Absent while the program runs. */
  value?: string;
  failed?: true;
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
  threw?: ThrewInfo;
  displays?: DisplayInfo[];
  /** The frame that is selected, if it is not the innermost. */
  selected?: number;
  /** The program runs no code. `file` is then empty, and the lines and columns are 0. */
  idle?: true;
  breakpoint?: number;
  /** What a watchpoint has seen. Without `expression`, the place is the statement that has just run. */
  change?: { expression: string; from: string; to: string };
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
  dependency?: true;
}

export interface BreakpointInfo extends Partial<Place> {
  id: number;
  function?: string;
  condition?: string;
  /** Of a watchpoint, which has no place. */
  watchpoint?: string;
}

export interface ThrowInfo extends Place {
  /** For `back-to-throw`. */
  number: number;
  function: string;
  error: string;
}

/** A row of the tree of calls. The place is that of its function. */
export interface CallInfo extends Place {
  /** For `calls N`, at this same stop. */
  number: number;
  depth: number;
  function: string;
  /** Absent for the top level of a file, and for a call that began before the record. */
  arguments?: string[];
  /** Both are absent until it has ended. */
  result?: string;
  threw?: string;
  current?: true;
  /** How many calls by the same caller are left out there. */
  omittedBefore?: number;
  omittedAfter?: number;
}

/** `failed` means that it cannot stop, for the reason in its note. */
export type MarkState = 'stopped' | 'probes' | 'statement' | 'unloaded' | 'failed';

export interface MarkInfo extends Partial<Place> {
  /** A directive's word, or `breakpoint`. */
  kind: string;
  /** Of a breakpoint. */
  id?: number;
  state: MarkState;
  note?: string;
}

/** Something that keeps a mark from working as it should. The message starts with the place, if there is one. */
export interface WarningEvent extends Partial<Place> {
  event: 'warning';
  message: string;
}

/** Each command sets its own fields. */
export interface ResultEvent {
  event: 'result';
  /** `eval` and `inspect` */
  value?: string;
  /** With `value`: the evaluation whose result has come late. It answers no command. */
  expression?: string;
  /** `inspect`: the first items and the properties of the value, and how many items are left out. */
  children?: { name: string; value: string }[];
  more?: number;
  locals?: Record<string, string>;
  frames?: FrameInfo[];
  /** `frame`, `up` and `down` */
  frame?: FrameInfo;
  /** `break`, `watchpoint`, `breakpoints` and `delete` */
  breakpoints?: BreakpointInfo[];
  marks?: MarkInfo[];
  /** `marks`: the unmarked files that run without probes for their size. */
  largeFiles?: string[];
  /** `history`, oldest first. `more` counts the older ones that are left out. */
  values?: string[];
  /** `throws`, oldest first, also with `more`. */
  throws?: ThrowInfo[];
  calls?: CallInfo[];
  /** `light` */
  lit?: { file: string; on: boolean };
  /** `lights`: the lines that have values. */
  lights?: { file: string; line: number; code: string; label: string }[];
  /** `display` and `undisplay` */
  displays?: DisplayInfo[];
  /** `list` */
  source?: { file: string; lines: { line: number; text: string; current?: true; breakpoint?: number }[] };
  catch?: { mode: 'uncaught' | 'project' | 'all' | 'none'; condition?: string };
  restarted?: true;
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
  | WarningEvent
  | { event: 'error'; message: string }
  | { event: 'output'; stream: 'stdout' | 'stderr'; text: string }
  | { event: 'exited'; code: number };
