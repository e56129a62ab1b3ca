// Evaluates code and browses values in a thread. A stop adds frames; without one, the scope is the global one.
import type { Child, ValueInfo } from '../../runtime/values/values.js';
import { ignore } from '../../system/log.js';
import type { Frame } from '../frames.js';
import { ByReference, type RemoteObject } from '../remote-control.js';
import type { StopDetails } from '../stop-details.js';
import { type EvaluateOptions, type EvaluatingThread, FrameEvaluator } from './evaluation.js';
import { propertiesOf } from './properties.js';
import type { Prepared } from './typed-code.js';

export interface InspectedThread extends EvaluatingThread {
  readonly resumeCount: number;
  readonly stop: { top: Frame; details: StopDetails } | undefined;
}

const GLOBAL_FRAME: Frame = {
  name: '(global)',
  source: { path: '', text: async () => '' },
  range: { line: 1, column: 1, endLine: 1, endColumn: 1 },
};

const IN_FULL = { depth: 200, items: 1e7, length: 1e7, width: 100 };

export class Inspection {
  readonly evaluation: FrameEvaluator;
  private readonly resumeCount: number;

  constructor(readonly thread: InspectedThread) {
    this.evaluation = new FrameEvaluator(thread, () => this.frames());
    this.resumeCount = thread.resumeCount;
  }

  /** The runtime lets go of the values it has shown whenever the thread resumes. */
  get isCurrent(): boolean {
    return this.resumeCount === this.thread.resumeCount && !this.thread.cdp.isClosed;
  }

  async frame(): Promise<Frame> {
    return GLOBAL_FRAME;
  }

  async frames(): Promise<Frame[]> {
    return [];
  }

  /** For code that the user has typed to be run once: it may `await`, and its result becomes `$1`. */
  async resultOf(code: string, frame: Frame, options: EvaluateOptions = {}): Promise<RemoteObject> {
    const prepared = await this.evaluation.prepare(code, frame, options);
    const result = await (prepared.awaits
      ? this.awaited(prepared, frame)
      : this.evaluation.execute(prepared, frame, options));
    if (prepared.declared.length === 0 || result.type !== 'undefined')
      // A realm without the runtime has no `$1`.
      await this.thread.remote.call('evaluations.noteResult', new ByReference(result)).catch(ignore);
    return result;
  }

  /** Nothing here can wait. */
  protected async awaited(prepared: Prepared, frame: Frame): Promise<RemoteObject> {
    await this.evaluation.execute(prepared, frame);
    const { stop } = this.thread;
    const where = stop?.top.probed || stop?.details.isIdle ? 'an async function' : 'instrumented code';
    const why = stop
      ? `only a stop in ${where} can wait, so the program must run on`
      : 'it goes on in the running program';
    return this.outcome(frame, `${why}; the result is reported when it comes`);
  }

  /** Of the evaluation that has an `await`. `ifUnsettled` is the error's message if it has none yet. */
  protected async outcome(frame: Frame, ifUnsettled: string): Promise<RemoteObject> {
    const { remote } = this.thread;
    const [hasThrown, value] = await Promise.all([
      remote.call('evaluations.hasThrown'),
      remote.fetch('evaluations.stopExpecting'),
    ]);
    if (hasThrown === undefined) throw new Error(ifUnsettled);
    if (hasThrown) throw await this.evaluation.failure(value, frame);
    return value;
  }

  /** As `resultOf`, described. */
  async run(
    code: string,
    frame?: Frame,
    options?: EvaluateOptions & { length?: number },
  ): Promise<ValueInfo> {
    const result = await this.resultOf(code, frame ?? (await this.frame()), options);
    return this.thread.remote.call('describe', new ByReference(result), options?.length);
  }

  /** `length` bounds the printed value. */
  async evaluate(
    code: string,
    frame?: Frame,
    options?: EvaluateOptions & { length?: number },
  ): Promise<ValueInfo> {
    const result = await this.evaluation.evaluate(code, frame ?? (await this.frame()), options);
    return this.thread.remote.call('describe', new ByReference(result), options?.length);
  }

  /** At any depth, on as many lines as it takes. */
  async inFull(code: string, frame: Frame): Promise<string> {
    const result = await this.evaluation.evaluate(code, frame);
    return this.thread.remote.call('values.printedWithin', new ByReference(result), IN_FULL);
  }

  globals(): Promise<ValueInfo> {
    return this.evaluate('globalThis', GLOBAL_FRAME, { pure: true });
  }

  /** A page of a value's elements or entries, of which it has `value.items`. */
  items({ ref }: ValueInfo, start: number, count: number): Promise<Child[]> {
    return ref === undefined
      ? Promise.resolve([])
      : this.thread.remote.call('values.items', ref, start, count);
  }

  /** A value's other parts. For a getter, this runs it. */
  properties(value: ValueInfo): Promise<Child[]> {
    return propertiesOf(this.thread, value);
  }

  async assign({ ref }: ValueInfo, name: string, code: string, frame?: Frame): Promise<ValueInfo> {
    const result = await this.evaluation.evaluate(code, frame ?? (await this.frame()));
    return this.thread.remote.call('assign', ref!, name, new ByReference(result));
  }
}
