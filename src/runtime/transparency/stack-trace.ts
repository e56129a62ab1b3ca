// Makes stack traces show the source as written: original columns, and none of cidre's frames.
import { OWN_URL, Stretch, VERSION_QUERY } from '../contract.js';
import type { Position } from '../files/lines.js';
import type { Files, LoadedFile } from '../files/loaded-files.js';
import { inBundle, regionAt, shiftAt } from '../files/regions.js';
import type { SourceOffset } from '../files/source-file.js';
import { isObject } from '../values/reflect.js';
import type { CallSite, Formatter } from './call-sites.js';

/** Where a frame of an error's stack is in an instrumented file, as that was compiled. */
export interface FrameOffset {
  key: string;
  offset: number;
  /** No frame is above it. */
  isTop?: boolean;
  isAsync?: boolean;
}

/** V8 names an anonymous function after the variable it is first stored in. */
const OWN_NAME = /\.\$cdr\w*|\$cdr\w*\.?/g;

function withoutOwnNames(frame: string, inferred: string): string {
  const name = inferred.replace(OWN_NAME, '');
  if (name === inferred) return frame;
  const renamed = frame.replace(inferred, () => name).replace(` [as ${name.split('.').at(-1)}]`, '');
  return name
    ? renamed
    : renamed
        .replace(/^(async )? \((.*)\)$/, '$1$2')
        .replace(/\. (\[as (.*?)\] )?\(/, (_, __, method = '<anonymous>') => `.${method} (`);
}

/** From a position in a running script, which has these files in it, to that in its text without probes. */
function asBuilt(
  files: LoadedFile[],
  line: number | null,
  column: number | null,
): (Position & { file?: LoadedFile; found?: SourceOffset }) | undefined {
  const [first] = files;
  if (!first || !line || !column) return undefined;
  const within = first.placement ? regionAt(files, { line, column }) : { file: first, line, column };
  const found = within?.file.table.asRun.offsetAt(within.line - 1, within.column - 1);
  if (!within || !found) return { line, column: column - shiftAt(files, { line, column }, 'running') };
  const { file } = within;
  return { file, found, ...inBundle(file, file.table.asRun.lines.position(found.offset)) };
}

function withPosition(
  site: CallSite,
  { line, column }: Position,
  start: () => Position | undefined,
): CallSite {
  const copy: Record<string, unknown> = {};
  for (const method of Object.getOwnPropertyNames(Object.getPrototypeOf(site))) {
    copy[method] = (): unknown => (site[method as keyof CallSite] as () => unknown)();
  }
  const text = withoutOwnNames(
    site.toString().replace(VERSION_QUERY, ''),
    site.getFunctionName() ?? '',
  ).replace(/:\d+:\d+(\)?)$/, `:${line}:${column}$1`);
  // On the prototype, where libraries that copy a call site look for its methods.
  const prototype = Object.assign(copy, {
    constructor: site.constructor,
    getFileName: () => site.getFileName()?.replace(VERSION_QUERY, ''),
    getLineNumber: () => line,
    getColumnNumber: () => column,
    getEnclosingLineNumber: () => start()?.line ?? null,
    getEnclosingColumnNumber: () => start()?.column ?? null,
    getFunctionName: () => site.getFunctionName()?.replace(OWN_NAME, '') || null,
    toString: () => text,
  });
  return Object.create(prototype) as CallSite;
}

export class StackMapper {
  /** Sees each error as its stack is formatted, with the place of the top frame. */
  onFormat: ((error: unknown, top: FrameOffset) => void) | undefined;
  private mainErrorClass: { prepareStackTrace?: unknown } | undefined;
  private readonly mapped = new WeakSet<object>();

  private readonly places = new WeakMap<object, FrameOffset[]>();

  constructor(private readonly files: Files) {}

  /** The instrumented frames of an error's stack, innermost first, once that has been formatted. */
  placesOf(error: unknown): FrameOffset[] {
    return (isObject(error) && this.places.get(error)) || [];
  }

  /** Where the form of a frame starts in the source. Undefined unless its script runs as it was instrumented. */
  sourceOf(site: CallSite): (Position & { path: string }) | undefined {
    const files = this.files.byScriptName(site.getFileName() ?? '') ?? [];
    const { file, found } = asBuilt(files, site.getLineNumber(), site.getColumnNumber()) ?? {};
    if (!file || !found) return undefined;
    const { path, lines, sites, asRun } = file.table;
    return { path, ...lines.position(sites[asRun.innermostSite(found.offset).id]!.start) };
  }

  /** Keeps whatever formatter the program sets, and puts the mapping in front of it. */
  install(errorClass: { prepareStackTrace?: unknown }): void {
    // Node formats the errors of a realm that has no formatter with that of the main realm.
    const main = this.mainErrorClass;
    const inherited: Formatter = main
      ? (error, sites) => (main.prepareStackTrace as Formatter)(error, sites)
      : format;
    this.mainErrorClass ??= errorClass;
    const original =
      typeof errorClass.prepareStackTrace === 'function'
        ? (errorClass.prepareStackTrace as Formatter)
        : inherited;
    const wrappers = new WeakMap<Formatter, Formatter>();
    const wrap = (formatter: Formatter): Formatter => {
      if (!wrappers.has(formatter)) {
        const mapper = this.map.bind(this);
        const wrapper = function prepareStackTrace(
          this: unknown,
          error: unknown,
          sites: CallSite[],
        ): unknown {
          return Reflect.apply(formatter, this, [error, mapper(error, sites)]);
        };
        wrappers.set(formatter, wrapper).set(wrapper, wrapper);
      }
      return wrappers.get(formatter)!;
    };
    let current = wrap(original);
    Reflect.defineProperty(errorClass, 'prepareStackTrace', {
      configurable: true,
      get: () => current,
      set(this: object, value: unknown) {
        // A subclass of Error inherits this setter, and must get a property of its own.
        if (this === errorClass)
          current = wrap(typeof value === 'function' ? (value as Formatter) : original);
        else
          Reflect.defineProperty(this, 'prepareStackTrace', {
            value,
            writable: true,
            enumerable: true,
            configurable: true,
          });
      },
    });
  }

  /** Rewrites the array in place, so that it stays an array of the program's realm. */
  private map(error: unknown, sites: CallSite[]): CallSite[] {
    if (!Array.isArray(sites) || this.mapped.has(sites)) return sites;
    this.mapped.add(sites);
    let kept = 0;
    const places: FrameOffset[] = [];
    let inner: { line: number; column: number } | undefined;
    for (let index = 0; index < sites.length; index++) {
      const site = sites[index]!;
      const name = site.getFileName() ?? '';
      if (name.startsWith(OWN_URL)) continue;
      const scriptName = name || (site.getScriptNameOrSourceURL?.() ?? '');
      const files = (!this.mapped.has(site) && this.files.byScriptName(scriptName)) || [];
      const built = asBuilt(files, site.getLineNumber(), site.getColumnNumber());
      const { file, found } = built ?? {};
      if (found?.stretch === Stretch.thrower) continue;
      if (!built || !file || !found) {
        sites[kept++] =
          built && built.column !== site.getColumnNumber() ? this.moved(site, built, files) : site;
        inner = undefined;
        continue;
      }
      const place = { key: file.key, offset: found.offset, isTop: kept === 0, isAsync: site.isAsync() };
      if (places.length === 0 && isObject(error)) this.places.set(error, places);
      if (found.stretch !== Stretch.wrapper || !inner) places.push(place);
      if (place.isTop) this.onFormat?.(error, place);
      // The wrapper's frame has the position and its caller's has the name.
      if (found.stretch === Stretch.wrapper && inner) kept--;
      else inner = built;
      sites[kept++] = this.moved(site, inner, files);
    }
    sites.length = kept;
    return sites;
  }

  private moved(site: CallSite, to: Position, files: LoadedFile[]): CallSite {
    // With source maps on, Node takes a function's name from where it starts.
    const start = (): Position | undefined =>
      asBuilt(files, site.getEnclosingLineNumber(), site.getEnclosingColumnNumber());
    const copy = withPosition(site, to, start);
    this.mapped.add(copy);
    return copy;
  }
}

function format(error: unknown, sites: CallSite[]): string {
  let text = Reflect.apply(Error.prototype.toString, error, []) as string;
  for (let index = 0; index < sites.length; index++) text += `\n    at ${sites[index]!.toString()}`;
  return text;
}
