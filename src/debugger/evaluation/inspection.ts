// Evaluates code and browses values in a thread. A stop adds frames; without one, the scope is the global one.
import type { Child, ValueInfo } from '../../runtime/values/values.js';
import { type EvaluateOptions, Evaluation } from './evaluation.js';
import type { Frame } from '../frames.js';
import { Live } from '../remote.js';
import type { Thread } from '../thread.js';
import { propertiesOf } from './properties.js';

const GLOBAL_FRAME: Frame = {
  name: '(global)',
  source: { path: '', text: async () => '' },
  range: { line: 1, column: 1, endLine: 1, endColumn: 1 },
};

export class Inspection {
  readonly evaluation: Evaluation;
  private readonly resumeCount: number;

  constructor(readonly thread: Thread) {
    this.evaluation = new Evaluation(thread.cdp, thread.remote, thread.scripts);
    this.resumeCount = thread.resumeCount;
  }

  /** The runtime lets go of the values it has shown whenever the thread resumes. */
  get isCurrent(): boolean {
    return this.resumeCount === this.thread.resumeCount && !this.thread.cdp.isClosed;
  }

  async frame(): Promise<Frame> {
    return GLOBAL_FRAME;
  }

  /** `length` bounds the printed value. */
  async evaluate(
    code: string,
    frame?: Frame,
    options?: EvaluateOptions & { length?: number },
  ): Promise<ValueInfo> {
    const result = await this.evaluation.evaluate(code, frame ?? (await this.frame()), options);
    return this.thread.remote.call('describe', new Live(result), options?.length);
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
    return this.thread.remote.call('assign', ref!, name, new Live(result));
  }
}
