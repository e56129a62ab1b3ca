// What the tokens of a running function tell about it. This serves any script, Node's own too, without a parse.
import jsTokens, { type Token } from 'js-tokens';
import type { CallFrame } from '../frames.js';
import type { Script } from './scripts.js';

const ASYNC_HEAD = /\basync\s*(function\b\s*)?\*?\s*([\w$#]+|\[[^\]]*\])?\s*$/;
const HEAD_LENGTH = 100;

function* tokensFrom(code: string, start: number): Generator<Token & { offset: number }> {
  let offset = start;
  for (const token of jsTokens(code.slice(start))) {
    if (!/Space|Terminator|Comment/.test(token.type)) yield { ...token, offset };
    offset += token.value.length;
  }
}

export class FunctionOutline {
  private constructor(
    private readonly code: string,
    /** Of the function's parameters, or of its script's top. */
    private readonly start: number,
    /** Of what it is doing now. */
    private readonly at: number,
  ) {}

  static async of(script: Script, { functionLocation, location }: CallFrame): Promise<FunctionOutline> {
    const [start, at] = await Promise.all([
      script.offsetOf(functionLocation ?? location),
      script.offsetOf(location),
    ]);
    return new FunctionOutline(await script.generatedCode(), start, at);
  }

  get isAsync(): boolean {
    const { code, start } = this;
    return (
      /^async\b/.test(code.slice(start, start + 6)) ||
      ASYNC_HEAD.test(code.slice(Math.max(0, start - HEAD_LENGTH), start))
    );
  }

  /** The start of the form that it is running. */
  get doing(): string {
    return this.code.slice(this.at, this.at + HEAD_LENGTH);
  }

  /** Whether it stands in a `try` block that has a `catch`. */
  get catches(): boolean {
    const braces: ('try' | 'other')[] = [];
    let around: number | undefined;
    let [previous, hasLeftTry] = ['', false];
    for (const { type, value, offset } of tokensFrom(this.code, this.start)) {
      if (hasLeftTry && value === 'catch') return true;
      hasLeftTry = false;
      if (offset >= this.at) around ??= braces.length;
      if (around !== undefined && !braces.slice(0, around).includes('try')) return false;
      if (type === 'Punctuator' && value === '{') braces.push(previous === 'try' ? 'try' : 'other');
      else if (type === 'Punctuator' && value === '}') {
        const closed = braces.pop();
        if (around !== undefined && braces.length < around)
          [around, hasLeftTry] = [braces.length, closed === 'try'];
      }
      previous = value;
    }
    return false;
  }

  /** V8 gives `undefined` for the `this` of an arrow function that does not mention it. */
  get losesThis(): boolean {
    let [depth, isArrow] = [0, false];
    for (const { type, value } of tokensFrom(this.code, this.start)) {
      if (value === 'this' && type === 'IdentifierName') return false;
      if (type !== 'Punctuator') continue;
      if (depth === 0 && value === '=>') isArrow = true;
      else if (depth === 0 && !isArrow && value !== '(') return false;
      else if ('([{'.includes(value)) depth++;
      else if (')]}'.includes(value) ? --depth < 0 : depth === 0 && (value === ',' || value === ';')) break;
      if (depth === 0 && value === '}') break;
    }
    return isArrow && this.start > 0;
  }
}
