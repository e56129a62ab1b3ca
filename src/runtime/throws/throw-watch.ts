// Makes throws visible, caught or not: at the next stop of a step, in a trace, and as stops of their own.
// It hears of them in three ways: from V8 through the debugger, from an `await` that throws, and, with no
// debugger, from traced code itself.
import type { Call, Rejection, Run } from '../calls.js';
import type { Core } from '../core.js';
import type { Site } from '../files/source-file.js';
import { cut, MAX_EXPRESSION_LENGTH, type ThrowPlace } from '../tracing/trace-record.js';
import { printError } from '../values/print.js';
import { isObject } from '../values/reflect.js';
import { Sightings } from './sightings.js';
import type { ThrowMemory } from './throw-memory.js';

/** A throw that a step has passed. `earlier` counts those before it. */
export interface PassedThrow extends ThrowPlace {
  error: string;
  earlier?: number;
}

/** What the debugger has found out about a throw that reaches the project's code. */
export interface Reach {
  /** In the project's innermost frame. */
  place: ThrowPlace;
  /** The instrumented frames that the error passes, innermost first. */
  frames: { key: string; site: number }[];
  /** It is a call of `reject`, which returns. The `await` that meets the promise is what throws. */
  onlyRejects: boolean;
}

const RUNS_BETWEEN_SWEEPS = 100;

export function placeOf({ file }: Call, site: Site): ThrowPlace {
  const { table } = file!;
  return { file: table.path, ...table.range(site), expression: cut(table.text(site), MAX_EXPRESSION_LENGTH) };
}

const nameOf = ({ file, line, column }: ThrowPlace): string => `${file}:${line}:${column}`;

export class ThrowWatch {
  /** The latest error that anything threw, as far as the runtime has heard. */
  latest: { value: unknown; at: number } | undefined;
  /** The latest error that traced code has thrown again, and the form that it first came from. */
  rethrown: { value: unknown; key: string; site: number } | undefined;
  /** Whether the debugger has V8 tell of every throw, for the sake of a step or a trace. */
  private isHearing = false;
  private passed: PassedThrow | undefined;
  private readonly inProject = new Sightings();
  private readonly inStep = new Sightings();
  private readonly inTrace = new Sightings();
  private runs: Run[] = [];
  private sweepsAt = RUNS_BETWEEN_SWEEPS;

  constructor(
    private readonly core: Core,
    private readonly memory: ThrowMemory,
  ) {}

  note(value: unknown): void {
    this.latest = { value, at: this.core.stack.tick() };
  }

  /** The debugger does so with each step. */
  beginHearing(): void {
    this.isHearing = true;
  }

  /** Each `await` then hands over its variables, in case it throws. */
  stopAtRejections(stops: boolean): void {
    this.core.stack.keepsVariables = stops;
  }

  runBegan(run: Run): void {
    const { core } = this;
    if (!core.host.halt || !run.coversExpressions) return;
    if (this.runs.push(run) > this.sweepsAt) {
      this.runs = this.runs.filter(({ finished }) => !finished);
      this.sweepsAt = 2 * this.runs.length + RUNS_BETWEEN_SWEEPS;
    }
    if (this.isHearing) return;
    this.isHearing = true;
    core.halter.halt({ kind: 'throws' });
  }

  private get isWanted(): boolean {
    const { core } = this;
    return (
      core.stepper.isStepping ||
      this.runs.some((run) => !run.finished && (run.prints || core.stepper.willStop(run)))
    );
  }

  /** From the debugger, at a throw. `isNews` is false if the error has been in the project's code before. */
  heard(error: unknown, reach?: Reach): { isNews: boolean; isHearing: boolean } {
    const { core } = this;
    this.note(error);
    this.isHearing &&= this.isWanted;
    const { isHearing } = this;
    if (!reach || core.muting.isOn) return { isNews: false, isHearing };
    if (reach.onlyRejects)
      return { isNews: this.inProject.isNews(error, nameOf(reach.place), this.latest!.at), isHearing };
    for (const { key, site: id } of reach.frames) {
      const site = core.files.get(key)!.table.sites[id]!;
      let call = core.stack.current;
      while (call && !(call.state === 'running' && call.key === key && call.printsAt(site)))
        call = call.parent;
      if (!call) continue;
      this.trace(call, site, error);
      break;
    }
    return { isNews: this.reached(error, reach.place), isHearing };
  }

  /** V8 tells of no throw at an `await`, and a dependency's rejection often has no frame of the project's. */
  rejected(call: Call, rejection: Rejection): void {
    const { core } = this;
    if (!core.host.halt || !call.file || core.muting.isOn) return;
    const { awaited, since, variables } = rejection;
    const isPromise = isObject(awaited) && core.host.kindOf(awaited) === 'promise';
    // Nothing can look into a thenable, but V8 has just told of its error, if it tells of any.
    const heard = this.latest && this.latest.at > since ? this.latest : undefined;
    this.memory.noteRejection(call, rejection, isPromise ? undefined : heard);
    if (!this.isHearing && !core.stack.keepsVariables) return;
    const inside = isPromise ? core.host.peek(awaited) : undefined;
    const error = inside?.state === 'rejected' ? inside : heard;
    if (!error) return;
    const site = call.file.table.sites[rejection.site]!;
    if (call.printsAt(site)) this.trace(call, site, error.value);
    if (
      this.reached(error.value, placeOf(call, site)) &&
      core.stack.keepsVariables &&
      core.stepper.acceptsStops
    )
      core.halter.halt({ kind: 'rejected', call, site, error: error.value, variables });
  }

  formThrew(call: Call, error: unknown): void {
    const site = call.openForm;
    call.openForm = undefined;
    this.note(error);
    if (!call.file) return;
    if (!this.rethrown || !Object.is(this.rethrown.value, error))
      this.rethrown = { value: error, key: call.key, site: site?.id ?? call.lastSite };
    if (site && !this.core.muting.isOn) this.trace(call, site, error);
  }

  /** Prints the throw, unless a form further in has been printed for it. */
  trace(call: Call, site: Site, error: unknown): void {
    const place = placeOf(call, site);
    const isNews = this.inTrace.isNews(error, nameOf(place), this.latest?.at ?? 0);
    if (isNews || (site.kind === 'statement' && /^throw\b/.test(place.expression!)))
      this.core.tracer.threw(place, call.depth, printError(error, this.core.host));
  }

  private reached(error: unknown, place: ThrowPlace): boolean {
    const { core, passed } = this;
    const sighting = [error, nameOf(place), this.latest?.at ?? 0] as const;
    if (core.stepper.isHeadingForStop && this.inStep.isNews(...sighting)) {
      this.passed = {
        ...place,
        error: printError(error, core.host),
        earlier: passed && (passed.earlier ?? 0) + 1,
      };
      core.stepper.settleWhenIdle();
    }
    return this.inProject.isNews(...sighting);
  }

  takePassed(): PassedThrow | undefined {
    const { passed } = this;
    this.passed = undefined;
    return passed;
  }

  /** No stop will come to show the throw, so it becomes a line of the trace. */
  printPassed(): void {
    const passed = this.takePassed();
    if (passed) this.core.tracer.threw(passed, 0, passed.error);
  }
}
