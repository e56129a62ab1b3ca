// The closer look that a value gets when someone waits for it: at a stop, in the REPL, in a failed assertion.
// Traces, lights and a history print too often to pay for it.
import type { Contents, Field, Introspection } from './introspection.js';
import { type HookResult, type OwnText, readAnswer, type TextHook, textHooksOf } from './own-text.js';
import { shownFor } from './stand-ins.js';

export type WithoutProbes = <Result>(work: () => Result) => Result;

const TIME_LIMIT_MS = 250;
const SLOW_MS = 10;
const REST_MS = 10_000;

/** A method whose slow runs add up to the time limit gets a rest, or a list of its objects would take minutes. */
const slowRuns = new WeakMap<object, { spent: number; latest: number }>();

const { now } = Date;

export class Insight {
  constructor(
    private readonly host: Introspection,
    private readonly withoutProbes: WithoutProbes,
  ) {}

  privateFields(object: object, contents: Contents | undefined): Field[] {
    const shown = shownFor(object);
    if (shown) return shown.privates ?? [];
    return this.host.privateFields?.(object, contents?.base) ?? [];
  }

  /** What the object's class says of it, if saying so has no side effect. */
  ownText(given: object): OwnText | undefined {
    if (!this.host.withoutEffects || textHooksOf(given, this.host).length === 0) return undefined;
    const shown = shownFor(given);
    const object = shown ? shown.whole?.() : given;
    if (!object) return undefined;
    for (const hook of textHooksOf(object, this.host)) {
      const text = readAnswer(this.run(hook), object);
      if (text) return text;
    }
    return undefined;
  }

  private run({ method, call }: TextHook): HookResult | undefined {
    const began = now();
    const earlier = slowRuns.get(method);
    const spent = earlier && began - earlier.latest < REST_MS ? earlier.spent : 0;
    if (spent >= TIME_LIMIT_MS) return undefined;
    const answer = this.withoutProbes(() => this.host.withoutEffects!(call, TIME_LIMIT_MS));
    const latest = now();
    if (latest - began > SLOW_MS) slowRuns.set(method, { spent: spent + latest - began, latest });
    return answer;
  }
}
