// One execution of a statement whose throws a mark wants to see. `rules/guards.ts` in the instrumenter
// writes the calls, and says how recovery works.
import type { Call, CallStack, Run } from '../calls.js';
import type { EncodedMark } from '../contract.js';
import type { Core } from '../core.js';
import { traitsOf } from '../directives.js';
import { contains, type Site, type SourceFile } from '../files/source-file.js';
import type { Conditions } from '../stopping/conditions.js';
import { oneLine } from '../tracing/trace-record.js';
import { printError } from '../values/print.js';
import { dataProperty, isObject } from '../values/reflect.js';
import { Values } from '../values/values.js';

/**
 * `at` is the site whose throw counts. With `any` it is the innermost one in the mark; with `call` too, but
 * an injected value is then the function's result. `test` is a condition, or the mark's run.
 */
export type Catcher = [
  markId: number,
  at: number | 'any' | 'call',
  test?: ((error: unknown) => unknown) | Run | false,
];

export const Recovery = { none: 0, replay: 1, return: 2 } as const;
type Recovery = (typeof Recovery)[keyof typeof Recovery];

interface GuardContext extends Pick<Core, 'host' | 'stack' | 'muting' | 'halter'> {
  conditions: Conditions;
  withoutProbes<Result>(work: () => Result): Result;
  threw(call: Call, site: Site, error: unknown, canRecover: boolean): { value: unknown } | undefined;
}

/** The latest error that was shown, so that it is not shown again in each caller that it passes. */
export class ShownErrors {
  private latest: { error: unknown; at: number; marks: Set<EncodedMark | 'test'> } | undefined;

  constructor(private readonly stack: CallStack) {}

  /** An error that was shown before the statement began has been thrown anew. */
  isNews(mark: EncodedMark, error: unknown, began: number): boolean {
    if (!this.latest || !Object.is(this.latest.error, error) || this.latest.at < began)
      this.latest = { error, at: this.stack.tick(), marks: new Set() };
    const { marks } = this.latest;
    const name = mark.isTest ? 'test' : mark;
    return !marks.has(name) && !!marks.add(name);
  }
}

export class Guard {
  value: unknown = undefined;
  private readonly values = new Map<number, unknown>();
  /** The expressions that have begun and not ended, outermost first. */
  private open: number[] = [];
  /** While the statement runs again: the site that threw. */
  private replaysUntil: number | undefined = undefined;
  private readonly began: number;
  private parkedAt: [Recovery, Site] | undefined;

  constructor(
    private readonly core: GuardContext,
    private readonly shown: ShownErrors,
    readonly call: Call,
  ) {
    this.began = core.stack.tick();
  }

  /** True if the expression is not to run, and `value` stands for it. */
  enter(site: number): boolean {
    if (this.replaysUntil !== undefined && this.values.has(site)) {
      if (site === this.replaysUntil) this.replaysUntil = undefined;
      this.value = this.values.get(site);
      return true;
    }
    this.open.push(site);
    return false;
  }

  leave(site: number, value: unknown): void {
    this.open.pop();
    this.values.set(site, value);
  }

  /** Expressions that start at or after `replayLimit` cannot be reached by running the statement again. */
  failed(
    error: unknown,
    statement: number,
    replayLimit: number,
    canReturn: boolean,
    catchers: Catcher[],
  ): Recovery {
    const { core, call } = this;
    const table = call.file?.table;
    if (!table || core.muting.isOn || (!!core.stack.interruption && error === core.stack.interruption))
      return Recovery.none;
    const open = this.open.map((id) => table.sites[id]!).reverse();
    const choices = Array.from(catchers).flatMap((catcher) => {
      const [mark, at] = [table.marks[catcher[0]]!, catcher[1]];
      const candidates = [...open, table.sites[statement]!];
      const depth = candidates.findIndex((site) =>
        typeof at === 'number' ? site.id === at : contains(mark, site),
      );
      return depth < 0
        ? []
        : [{ mark, depth, site: candidates[depth]!, returns: at === 'call', test: catcher[2] }];
    });
    const assertion = choices.find(({ mark }) => traitsOf(mark).isAssertion);
    if (assertion) this.reportAssertion(table, assertion.mark, error);

    for (const { mark, site, returns, test } of choices.sort((a, b) => a.depth - b.depth)) {
      const holds = typeof test === 'function' ? core.conditions.holds(test, error) : test !== false;
      if (!traitsOf(mark).stops || !holds || !this.isNews(mark, error)) continue;
      const isThrow = site.kind === 'statement' && table.source.startsWith('throw', site.start);
      const canReplay = site.kind === 'expression' && table.asRun.sites[site.id]!.start < replayLimit;
      const recovery =
        (returns || isThrow) && canReturn && !mark.isTest
          ? Recovery.return
          : canReplay
            ? Recovery.replay
            : Recovery.none;
      const injected = core.threw(call, site, error, recovery !== Recovery.none);
      if (injected) return this.recover(recovery, site, injected.value);
      if (!call.parked) continue;
      this.parkedAt = [recovery, site];
      break;
    }
    return Recovery.none;
  }

  /** The stop has lasted through an evaluation's `await`. */
  unparked({ value }: Call): Recovery {
    const { parkedAt } = this;
    return parkedAt && this.core.halter.hasInjected ? this.recover(...parkedAt, value) : Recovery.none;
  }

  private recover(recovery: Recovery, site: Site, value: unknown): Recovery {
    for (const id of this.open) this.values.delete(id);
    this.open = [];
    this.values.set(site.id, (this.value = value));
    this.replaysUntil = site.id;
    return recovery;
  }

  private isNews(mark: EncodedMark, error: unknown): boolean {
    const { core } = this;
    // Vitest skips a test by throwing.
    if (mark.isTest && isObject(error) && dataProperty(error, 'code', core.host) === 'VITEST_PENDING')
      return false;
    return this.shown.isNews(mark, error, this.began);
  }

  private reportAssertion(table: SourceFile, mark: EncodedMark, error: unknown): void {
    const { host, withoutProbes } = this.core;
    const shown = new Values(host, withoutProbes);
    const values = [...this.values].flatMap(([id, value]) => {
      const site = table.sites[id]!;
      const expression = oneLine(table.text(site));
      const isMachinery =
        site.start === mark.start || /^(await |\w+\.)?(expect|assert)\b|\.should\b/.test(expression);
      return isMachinery || typeof value === 'function' ? [] : [{ expression, value: shown.printed(value) }];
    });
    const message = isObject(error) ? dataProperty(error, 'message', host) : undefined;
    host.failedAssertion?.({
      file: table.path,
      ...table.range(mark),
      message: typeof message === 'string' ? message : printError(error, host),
      values: [...new Map(values.map((each) => [`${each.expression} ${each.value}`, each])).values()],
    });
  }
}
