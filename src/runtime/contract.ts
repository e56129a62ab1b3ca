// What instrumented code, the runtime and the debugger agree on.
import type { MarkKind } from './directives.js';
import type { Flows } from './files/flows.js';
import type { Range } from './files/lines.js';

/** Every name that instrumenting adds starts with this. */
export const PREFIX = '$cdr';
/** The global that holds the runtime. */
export const RUNTIME = PREFIX;
/** Code that tests for it. */
export const HAS_RUNTIME = `typeof ${RUNTIME}=="object"`;
/** A global that is a function only while every probe must report. V8 folds the test while it stays unset. */
export const ARMED = `${PREFIX}On`;
/** The local that identifies one call: the file's key until the runtime has seen the call, then a `Call`. */
export const FRAME = `${PREFIX}F`;
/** The local that arms one call's probes. Each report sets it to `Call.on`. */
export const ON = `${PREFIX}S`;
/** The local that holds a probed value. */
export const TEMP = `${PREFIX}T`;
/** The runtime's scripts have URLs that start with this. */
export const OWN_URL = 'cidre:';

/** The one script of the runtime in which V8 pauses. */
export const HALT_URL = `${OWN_URL}halt`;

/** Starts the URL of an evaluation that may leave work behind. Its id follows. */
export const EVALUATION_URL = `${OWN_URL}evaluation-`;

export const SiteFlag = {
  function: 1,
  statement: 2,
  expression: 4,
  /** A statement that stepping stops at, because it holds no expression stop. */
  bare: 8,
  loop: 16,
  call: 32,
  /** Code that a compiler added, which has no place in the source. Its probe never stops. */
  hidden: 64,
  /**
   * A place where only a breakpoint stops: a later line of a statement, a constant field, or the end of a call.
   * With `loop` it is each pass of its loop, and with `call` too, that loop's head has work before the first.
   */
  point: 128,
  /** A function whose probes can wait for an evaluation. */
  awaits: 256,
  generator: 512,
  /** Only a recorded file has these two: a function as opposed to an initialiser, and one without its own `this`. */
  callable: 1024,
  arrow: 2048,
} as const;

/** A function, statement or probed expression. Site 0 is the file's top level. */
export type EncodedSite = [
  flags: number,
  start: number,
  end: number,
  parent: number,
  /** Child indexes from the parent site. */
  path: number[],
  /** A function's name; a call's callee if that is a dotted path; or the variables of a loop's pass. */
  name?: string,
];

/** A place where a variable gets a value, and the variable's scope. With no name, a returned expression. */
export type EncodedVariable = [
  name: string,
  start: number,
  end: number,
  scopeStart: number,
  scopeEnd: number,
];

export interface EncodedMark {
  kind: MarkKind;
  start: number;
  end: number;
  /** The offset of the directive, for messages. */
  at: number;
  /** Made for a run of tests. */
  isTest?: boolean;
  condition?: string;
}

/** A breakpoint known before its file loads. Compiled in, a false condition costs nanoseconds. */
export interface CompiledBreakpoint {
  id: number;
  kind: 'statement' | 'expression' | 'point';
  start: number;
  end: number;
  /** The condition, hit test and log parts, as arguments of a call. One line. */
  tests: string;
}

/** How a stretch of generated code relates to the source. */
export const Stretch = {
  /** Source text, column for column. */
  copied: 0,
  inserted: 1,
  /** Inside a function added only to throw: its stack frame is hidden. */
  thrower: 2,
  /** The call of a function added around an initialiser: its frame and the callee's are shown as one. */
  wrapper: 3,
} as const;
export type Stretch = (typeof Stretch)[keyof typeof Stretch];

/** For each generated line, flat triples of generated column, source offset and `Stretch`. */
export type Positions = number[][];

/** What the runtime needs of a file before it decodes its data. */
export interface FileHeader {
  path: string;
  /** The compiled file that runs in its place. */
  runPath?: string;
  /** Print every expression. */
  traced?: boolean;
  /** Keep each value in the record. */
  isRecorded?: boolean;
  /** For a snippet: the module that it is evaluated in. */
  home?: string;
  /** V8 runs it as an ES module. */
  isModule?: boolean;
  /** The debugger is told as such a file loads. */
  hasDirectives?: boolean;
  placement?: Placement;
}

/** Where a region is in its bundle as that was built, and how far probes have pushed its two ends to the right. */
export interface Placement extends Range {
  /** The same for the regions of one build. */
  bundle: string;
  isLast: boolean;
  shift: number;
  endShift: number;
}

/** What a compiler has made of a source's variables. The first two numbers of an entry are its scope. */
export interface EncodedNames {
  /** `code` reads it, and is empty if nothing does. It starts from the variable `root`, whose scope starts there. */
  written: [name: string, start: number, end: number, code: string, root?: string, rootScope?: number][];
  compiled: [name: string, start: number, end: number][];
  /** Names that the source uses and does not declare. */
  globals: string[];
}

/** Travels inside the instrumented code, so that it survives any bundler or test runner. */
export interface FileData {
  path: string;
  source: string;
  sites: EncodedSite[];
  marks: EncodedMark[];
  variables?: EncodedVariable[];
  /** Of a recorded file. */
  flows?: Flows;
  /** Absent if another tool transforms the code further: its source map applies instead. */
  positions?: Positions;
  /** The source is only some forms of the file, each at its own line and column. */
  isSnippet?: boolean;
  /** The ids of the breakpoints that are compiled in. */
  breakpoints: number[];
  /** If the file that runs was compiled from this one: its data, with the same sites in its own text. */
  compiled?: FileData;
  names?: EncodedNames;
}

/** A comment that closes each function and class, so that `toString` can give the text as written. */
export function sourceTextTag(key: string, start: number, end: number): string {
  return `/*${PREFIX} ${key} ${start} ${end}*/`;
}
export const SOURCE_TEXT_TAG = /\/\*\$cdr (\w+) (\d+) (\d+)\*\/\}$/;

/** Opens the statement that registers a file. Finds the key in a script, however it was reformatted. */
export const LOAD_CALL = /\$cdr\.load\(\s*["'`](\w+)["'`]/g;
/** Starts the name of the function that holds that statement. */
export const LOADER = `${PREFIX}Load`;
/** Starts the name of a function that mentions each top-level name, so that V8 keeps them for `eval`. */
export const KEEPER = `${PREFIX}Keep`;

/** How many recent throws keep a copy of their scopes, in case the error ends the program. */
export const REMEMBERED_THROWS = 16;

/** A name at the top level of a live module or a snippet. The numbers are offsets in the source. */
export interface EncodedDefinition {
  name: string;
  kind: 'function' | 'class' | 'constant' | 'variable' | 'import';
  /** Of the name. */
  at: number;
  /** Of the whole statement. */
  start: number;
  end: number;
  /** Of the function, class or initialiser. */
  value: number;
}

/** The variable through which a snippet reaches its namespace, and the one that holds its result. */
export const SNIPPET = `${PREFIX}L`;
export const RESULT = `${PREFIX}V`;
/** Tells apart the scripts of one file: those of its snippets, and of each time it is loaded. */
export const VERSION_QUERY = /[?&]cidre=\w+/;
