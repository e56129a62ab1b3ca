// The text of everything that instrumenting adds. Each shape first tests, with `typeof`, that what it
// needs exists, so any one function runs alone in a realm that has no runtime.
import {
  ARMED,
  type CompiledBreakpoint,
  type FileData,
  type FileHeader,
  HAS_RUNTIME,
  KEEPER,
  LOADER,
  PREFIX,
  RUNTIME,
  Stretch,
} from '../runtime/contract.js';
import { Recovery } from '../runtime/throws/guard.js';
import { oneLineJson as literal } from '../runtime/tracing/trace-record.js';
import type { ValueCheck } from './forms/type-error-text.js';
import type { Mark } from './marks/marks.js';
import type { Insertion } from './splice.js';

const IS_ARMED = `typeof ${ARMED}=="function"`;

/** The variables of one function. */
export interface Locals {
  key: string;
  frame: string;
  on: string;
  temp: string;
  /** An evaluation at one of its probes can make the call wait. */
  canAwait?: boolean;
}

/** Why a probe may have to report while the runtime is not armed. */
export interface Reasons {
  /** Variables that hold a run, or false. */
  runs: string[];
  breaks: Mark[];
  breakpoints: CompiledBreakpoint[];
  isDebuggerStatement?: boolean;
  /** No code of the program's runs between the probe before and this one, so the global cannot have changed. */
  followsProbe?: boolean;
}

function condition({ condition }: Mark, parameter: string): string {
  return condition ? `(${parameter})=>(${condition})` : 'void 0';
}

/** The test that decides whether a probe reports. `on` is its call's variable. */
function reporting(reasons: Reasons, value: string, on?: string): string {
  const asks = reasons.breaks.map((mark) => `${RUNTIME}.breaks(${condition(mark, '$value')},${value})`);
  // `|`, because each breakpoint counts and logs whether or not another one stops.
  const breakpoints = reasons.breakpoints.map(
    ({ id, tests }) => `${RUNTIME}.breaksAt(${id},${tests},${value})`,
  );
  if (breakpoints.length > 0) asks.unshift(breakpoints.join('|'));
  if (reasons.isDebuggerStatement) asks.push(`${RUNTIME}.debugger()`);
  const armed = [...(on ? [on] : []), ...(reasons.followsProbe ? [] : [IS_ARMED])];
  return [...asks.map((ask) => `${HAS_RUNTIME}&&${ask}`), ...reasons.runs, ...armed].join('||');
}

/** Gives whether the call's later probes report too. In an async function, the debugger may first make it wait. */
function report({ frame, canAwait }: Locals, site: number, value: string): string {
  const call = `(${frame}=${RUNTIME}.hit(${site},${value},${frame}))`;
  return `${canAwait ? `(${call}.parked?(await ${frame}.parked).unpark():${frame})` : call}.on`;
}

/** The error may have ended a stepped or traced call without a word. Otherwise this calls nothing, as the stack may be full. */
export const NOTE_CATCH = `${HAS_RUNTIME}&&(${RUNTIME}.arming.isNarrow||${RUNTIME}.watches.isAnyOn)&&${RUNTIME}.catching()`;

/** A throw cannot be held where it happens, so its call waits for an evaluation at the next `catch` or `finally`. */
export function parkAtHandler(locals: Locals): string {
  return `${tellCall(locals, 'parks()')}&&(await ${locals.frame}.parked).unpark()`;
}

/** `E` => `(t = E, on || ARMED ? (on = (frame = hit(site, t, frame)).on, frame.value) : t)` */
export function expressionProbe(locals: Locals, site: number, reasons: Reasons): [string, string] {
  const { frame, on, temp } = locals;
  return [
    `(${temp}=`,
    `,${reporting(reasons, temp, on)}?(${on}=${report(locals, site, temp)},${frame}.value):${temp})`,
  ];
}

/** Goes after the opening of an expression's probe, to run `effect` before the expression. */
export function beforeProbed({ temp }: Locals, effect: string): string {
  return `0,${effect},${temp}=`;
}

/**
 * A probe that gives no value. V8 can set a breakpoint on it only as a statement, or after a comma.
 * With `shows`, the temporary holds a value for the stop to show.
 */
export function pointProbe(locals: Locals, site: number, reasons: Reasons, shows = false): string {
  const { on, temp } = locals;
  return `${on}=(${reporting(reasons, 'void 0', on)})&&${report(locals, site, shows ? `[${temp}]` : '0')}`;
}

/** Runs a point's probe before an expression. */
export function afterPoint({ temp }: Locals, probe: string): [string, string] {
  return [`(${temp}=0,${probe},`, ')'];
}

/** A declaration, because any other statement would change the completion value of a script. */
export function statementProbe(locals: Locals, site: number, reasons: Reasons): string {
  return `var ${pointProbe(locals, site, reasons)};`;
}

/** A constant field or a default value has no variables to keep its call in, so that call lasts only for the probe. */
export function fieldProbe(key: string, site: number, reasons: Reasons): [string, string] {
  return [
    `(0,(${reporting(reasons, 'void 0')})&&${RUNTIME}.hit(${site},0,${RUNTIME}.enter("${key}",false)).exit(),`,
    ')',
  ];
}

/** V8 keeps an outer variable, or an arrow's `this`, only if the function mentions it. This never reads them. */
export function mention({ temp }: Locals, names: string[]): string {
  return names.length > 0 ? `var ${temp}=${temp}&&[${names.join(',')}];` : '';
}

/** Shows the runtime an error on its way out of a `try` block. */
export function seeThrow(locals: Locals): string {
  const error = `${PREFIX}E`;
  return `catch(${error}){try{${tellCall(locals, `threw(${error})`)}}finally{throw ${error}}}`;
}

/** Runs `effect` between evaluating an expression and using its value. */
export function afterValue({ temp }: Locals, effect: string): [string, string] {
  return [`(${temp}=`, `,${effect},${temp})`];
}

/** An expression as a statement that has no completion value. */
export function effectStatement({ temp }: Locals, effect: string): string {
  return `var ${temp}=${effect};`;
}

/** A call that can be suspended is always tracked: it may resume after the debugger has armed the runtime. */
export function enterCall({ key, frame }: Locals, alwaysTracked: boolean): string {
  return `var ${frame}=${alwaysTracked ? HAS_RUNTIME : IS_ARMED}?${RUNTIME}.enter("${key}",${alwaysTracked}):"${key}"`;
}

/** `call` is a method call on the runtime's `Call`, made only if the runtime tracks this one. */
export function tellCall({ frame }: Locals, call: string): string {
  return `typeof ${frame}=="object"&&${frame}.${call}`;
}

/** `call` is a method call on the resident, which only a live program has. */
export function tellResident(call: string): string {
  return `${HAS_RUNTIME}&&${RUNTIME}.resident()?.${call}`;
}

export function tellRun(run: string, call: string): string {
  return `${run}&&${run}.${call}`;
}

export function beginRun({ key, frame }: Locals, mark: Mark): string {
  const wanted = `${RUNTIME}.wants("${key}",${mark.id},${condition(mark, '')})`;
  return `${HAS_RUNTIME}&&${wanted}&&(${frame}=${RUNTIME}.track(${frame})).begin(${mark.id})`;
}

/** On entering a function that was created inside the run that `outer` holds. */
export function nestRun({ frame }: Locals, outer: string): string {
  return `typeof ${outer}=="object"&&(${frame}=${RUNTIME}.track(${frame})).join(${outer})`;
}

/** The runs are those of the `#light` marks around a hook. */
export interface Watching {
  key: string;
  runs: string[];
  /** Its watch is always on. */
  isRecorded: boolean;
}

const watchOf = (key: string): string => `${PREFIX}W_${key}`;

/** A declarator, for the top of the file. */
export function watchFile(key: string): string {
  return `${watchOf(key)}=${HAS_RUNTIME}&&${RUNTIME}.watches.of("${key}")`;
}

/** `calls` gets the file's `Watch`, and code for whether a run lights this place. */
function watched({ key, runs, isRecorded }: Watching, calls: (watch: string, lit: string) => string): string {
  const watch = watchOf(key);
  const lit = runs.join('||');
  if (isRecorded) return `typeof ${watch}=="object"&&(${calls(watch, lit || '0')})`;
  // V8 folds the runtime's switch while it has never been on, but not the file's.
  const isAnyOn = lit ? '' : `${HAS_RUNTIME}&&${RUNTIME}.watches.isAnyOn&&`;
  return `${isAnyOn}typeof ${watch}=="object"&&(${[`${watch}.on`, ...runs].join('||')})&&(${calls(watch, lit || '0')})`;
}

export function watchEntry(
  { frame }: Locals,
  gate: Watching,
  site: number,
  first: number,
  names: string[],
  surroundings: string[],
): string {
  return watched(
    gate,
    (watch, lit) =>
      `${frame}=${watch}.entered(${frame},${site},${first},[${names.join(',')}],${[lit, ...surroundings].join(',')})`,
  );
}

export function watchBound(
  { frame }: Locals,
  gate: Watching,
  variables: [id: number, name: string][],
): string {
  return watched(gate, (watch, lit) =>
    variables.map(([id, name]) => `${watch}.bound(${frame},${id},${name},${lit})`).join(','),
  );
}

export function watchResult({ frame }: Locals, gate: Watching, variable: number, result: string): string {
  return watched(gate, (watch, lit) => `${watch}.returns(${frame},${variable},${result},${lit})`);
}

const GUARD = `${PREFIX}G`;

/** `at` is code for a `Catcher`'s. */
export function catcher(mark: Mark, at: string, run?: string): string {
  return `[${mark.id},${at},${run ? `${run}||false` : condition(mark, '$value')}]`;
}

export function guardAroundStatement(
  { frame, canAwait }: Locals,
  {
    site,
    replayLimit,
    canReturn,
    catchers,
  }: { site: number; replayLimit: number; canReturn: boolean; catchers: string[] },
): [string, string] {
  const [error, recovery] = [`${PREFIX}E`, `${PREFIX}Y`];
  const failed = `${GUARD}.failed(${error},${site},${replayLimit},${canReturn},[${catchers.join(',')}])`;
  const waits = canAwait
    ? `if(${GUARD}&&${frame}.parked)${recovery}=${GUARD}.unparked((await ${frame}.parked).unpark());`
    : '';
  const returns = canReturn ? `if(${recovery}==${Recovery.return})return ${GUARD}.value` : '';
  return [
    `{let ${GUARD}=${HAS_RUNTIME}&&${RUNTIME}.guard(${frame}=${RUNTIME}.track(${frame}));for(;;)try{`,
    `;break}catch(${error}){let ${recovery}=${GUARD}&&${failed};${waits}if(!${recovery})throw ${error};${returns}}}`,
  ];
}

export function guardAroundExpression({ temp }: Locals, site: number): [string, string] {
  return [
    `(${GUARD}&&${GUARD}.enter(${site})?${GUARD}.value:(${temp}=`,
    `,${GUARD}&&${GUARD}.leave(${site},${temp}),${temp}))`,
  ];
}

export function noteThrow({ key, temp }: Locals, site: number): string {
  return `${HAS_RUNTIME}&&${RUNTIME}.throwing("${key}",${site},${temp})`;
}

/** With no runtime, the statement keeps its meaning. */
export const DEBUGGER_FALLBACK = `if(!(${HAS_RUNTIME}))`;

function loaderName(key: string): string {
  return LOADER + key;
}

/** Registers the file, and begins the call that is its top level. */
export function startFile({ key, frame }: Locals): string {
  return `var ${frame}=${HAS_RUNTIME}?(${loaderName(key)}(),${RUNTIME}.start("${key}")):"${key}"`;
}

/** An import cycle can call a function declaration before the first line of its module has run. */
export function loadFileEarly(top: Locals): string {
  const loader = loaderName(top.key);
  return `typeof ${top.frame}!="object"&&typeof ${loader}=="function"&&${loader}();`;
}

/** Ends the file. The data is a string, which costs next to nothing until the runtime needs it. */
export function fileTrailer(key: string, header: FileHeader, data: FileData): string {
  // Tools that look for a source map's comment must not find the one in the copy of the source.
  const json = literal(JSON.stringify(data)).replaceAll('sourceMappingURL', 'source\\u004dappingURL');
  const load = `${RUNTIME}.load("${key}",${literal(JSON.stringify(header))},${loaderName(key)},\n${json})`;
  return `\nfunction ${loaderName(key)}(){\n${HAS_RUNTIME}&&${load}}\n`;
}

/** Never called. Its text also shows the debugger what a later compiler has made of each import. */
export function keepNames(key: string, names: Set<string>, read = (name: string): string => name): string {
  return `function ${KEEPER}${key}(){return{${[...names].map((name) => `"${name}":${read(name)}`).join(',')}}}`;
}

/** Registers all the regions of a bundle at once, since a position in it depends on those before. */
export function bundleLoader(key: string, regions: string[]): string {
  const name = `${PREFIX}Bundle${key}`;
  return `function ${name}(){${name}=function(){};${regions.map((region) => `${loaderName(region)}();`).join('')}}\n`;
}

export function loadBundle(key: string): string {
  return `${PREFIX}Bundle${key}();`;
}

/** A function that throws the TypeError V8 would have. `%` in the message stands for its argument. */
function thrower(message: string, anchor: number, quotesValue = false): Insertion {
  const at = quotesValue ? message.lastIndexOf('%') : -1;
  const text =
    at < 0 ? literal(message) : `${literal(message.slice(0, at))}+v+${literal(message.slice(at + 1))}`;
  return { text: `(v=>{throw new TypeError(${text})})`, anchor, stretch: Stretch.thrower };
}

/** As the runtime's `iterables.ts`, for a realm without it: the iterator method is read once. */
const CHECKS_ALONE = {
  iterable: '(v,k=Symbol.iterator,m=v?.[k])=>typeof m=="function"&&[{[k]:()=>Reflect.apply(m,v,[])}]',
  asyncIterable:
    '(v,k=Symbol.asyncIterator,m=v?.[k]??v?.[k=Symbol.iterator])=>v==null?[v]:typeof m=="function"&&[{[k]:()=>Reflect.apply(m,v,[])}]',
};

export function valueCheck(
  { temp }: Locals,
  { check, message }: ValueCheck,
  anchor: number,
): [Insertion[], Insertion[]] {
  if (check === 'present') {
    return [[`((${temp}=`], [')??', thrower(message, anchor, true), { text: `(${temp}))`, anchor }]];
  }
  return [
    [`((${HAS_RUNTIME}?${RUNTIME}.${check}:${CHECKS_ALONE[check]})(`],
    [')||', thrower(message, anchor), { text: '())[0]', anchor }],
  ];
}

/** `C` => `(typeof (t = C) == "function" ? t : THROWER)`. Like V8, it fails only after the arguments. */
export function calleeCheck({ temp }: Locals, quoted: string, anchor: number): [Insertion[], Insertion[]] {
  return [
    [`(typeof(${temp}=`],
    [`)=="function"?${temp}:`, thrower(`${quoted} is not a function`, anchor), ')'],
  ];
}

/** `O.m(ARGS)` => `APPLY(CHECKED((r = O).m), r, [ARGS])`, which adds no stack frame. */
export const APPLY = `(${HAS_RUNTIME}?${RUNTIME}.apply:Reflect.apply)`;
