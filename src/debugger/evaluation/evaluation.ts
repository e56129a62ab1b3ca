// Reads variables and evaluates code in the frames of one stop.
import { FRAME, PREFIX, RUNTIME } from '../../runtime/contract.js';
import type { Child } from '../../runtime/values/values.js';
import type { Cdp, Protocol } from '../../target/cdp.js';
import {
  asCompiled,
  importsAsCompiled,
  nameAsWritten,
  variablesAsWritten,
  wasCompiledAfter,
} from './compiled-names.js';
import type { CallFrame, Frame } from '../frames.js';
import { callArgument, Live, type Remote, type RemoteObject, UNTIL_RESUME } from '../remote.js';
import { hasReceiver, outermostFirst, scopesOf, withoutShadowed } from './scopes.js';
import type { Scripts } from '../scripts.js';
import { mayAssign, namesIn, toStatements } from './snippets.js';

export interface EvaluateOptions {
  /** Refuse code that would change anything. */
  pure?: boolean;
  timeoutMs?: number;
}

export const PAST_IS_FIXED = 'the past cannot be changed; next leads back to the present';
export const DEFAULT_TIMEOUT_MS = 5000;
const COMMONJS_PARAMETERS = new Set(['exports', 'require', 'module', '__filename', '__dirname']);

type Reply = Protocol.Debugger.EvaluateOnCallFrameResponse;

export class Evaluation {
  /** V8 copies the scopes at the pause, so after an evaluation they may be out of date. */
  mayHaveChanged = false;

  constructor(
    private readonly cdp: Cdp,
    private readonly remote: Remote,
    private readonly scripts: Scripts,
  ) {}

  /** The variables of the frame's scope of this index in `scopesOf`. */
  async variables(frame: Frame, index: number): Promise<Child[]> {
    const { callFrame, probed } = frame;
    await frame.readScopes?.();
    const scopes = scopesOf(frame);
    if (!callFrame || !scopes[index]) return [];
    const needsFresh = this.mayHaveChanged && !!callFrame.callFrameId;
    // Reading a variable again goes by its name, so the scopes that may shadow it are needed too.
    const parts = scopes.slice(needsFresh ? 0 : index, index + 1).flatMap(({ objects }) => objects);
    const [all, receiver] = await Promise.all([
      this.remote.call('variables', ...parts.map((object) => new Live(object))),
      index === 0 && hasReceiver(frame) ? this.remote.call('describe', new Live(callFrame.this)) : undefined,
    ]);
    if (needsFresh) await this.refresh(callFrame, all.flat());
    let lists = all.slice(-scopes[index].objects.length);
    if (probed && wasCompiledAfter(probed))
      lists = lists.map((list) => variablesAsWritten(list, probed.table.source));
    const isFileScope = scopes[index].kind === 'module' || frame.name === '(top level)';
    const variables = outermostFirst(lists).filter(
      ({ name }) => !(isFileScope && COMMONJS_PARAMETERS.has(name)),
    );
    return receiver ? [...variables, { name: 'this', value: receiver, accessor: 'this' }] : variables;
  }

  /** For each scope of the frame, innermost first. */
  allVariables(frame: Frame): Promise<Child[][]> {
    return Promise.all(scopesOf(frame).map((_, index) => this.variables(frame, index)));
  }

  private async refresh(callFrame: CallFrame, variables: Child[]): Promise<void> {
    const visible = withoutShadowed(variables);
    const copy = `${PREFIX}Copy`;
    const reads = visible.map(({ name }) => `try { ${copy}.${name} = ${name} } catch {}`).join('\n');
    const { result, exceptionDetails } = await this.onFrame(
      callFrame,
      `{ const ${copy} = { __proto__: null };\n${reads}\n${copy} }`,
    );
    if (exceptionDetails) return;
    const [fresh = []] = await this.remote.call('variables', new Live(result));
    const values = new Map(fresh.map(({ name, value }) => [name, value]));
    for (const variable of visible) variable.value = values.get(variable.name) ?? variable.value;
  }

  /** Throws an error whose message is what the code threw. */
  async evaluate(text: string, frame: Frame, options: EvaluateOptions = {}): Promise<RemoteObject> {
    const { callFrame } = frame;
    if (frame.isAsync)
      throw new Error(`${frame.name} is waiting at an await, so its variables cannot be reached`);
    if (frame.isPast && mayAssign(text.replace(/(['"`])(?:\\.|.)*?\1/g, ''))) throw new Error(PAST_IS_FIXED);
    await frame.readScopes?.();
    const compiledNames = await this.compiledNames(frame);
    const code = asCompiled(await toStatements(text, frame.source.path), compiledNames);
    // V8 lets code outside a class use its private names, but not from within a block.
    const canCheck = callFrame?.callFrameId && !options.pure && !code.includes('.#');
    const assigned = canCheck && mayAssign(code) ? await this.localsIn(code, frame, compiledNames) : [];
    const names = assigned.join(', ');
    const checked = names
      ? `try { ${code}\n} finally { try { ${RUNTIME}.control.expect(${names}) } catch {} }`
      : code;

    const { timeoutMs = DEFAULT_TIMEOUT_MS } = options;
    this.mayHaveChanged ||= !options.pure;
    const { result, exceptionDetails } = await this.run(checked, callFrame, { ...options, timeoutMs }).catch(
      (error: Error) => {
        throw /terminated/i.test(error.message)
          ? new Error(`the evaluation was stopped after ${timeoutMs / 1000} s`)
          : error;
      },
    );
    if (exceptionDetails)
      throw new Error(
        explain(
          await this.remote.call('describeError', new Live(exceptionDetails.exception ?? result)),
          code,
          frame,
        ),
      );
    if (names) await this.checkAssignments(callFrame!, assigned);
    return result;
  }

  /** What a compiler has made of the names that the frame can see. */
  private async compiledNames(frame: Frame): Promise<Map<string, string>> {
    const { probed, callFrame } = frame;
    if (!probed || !callFrame || frame.isPast || !wasCompiledAfter(probed)) return new Map();
    const names = importsAsCompiled(
      await this.scripts.get(callFrame.location.scriptId).generatedCode(),
      probed.key,
    );
    const objects = scopesOf(frame).flatMap((scope) => scope.objects);
    const lists = await this.remote.call('variables', ...objects.map((object) => new Live(object)));
    for (const { name } of lists.flat().reverse()) names.set(nameAsWritten(name, probed.table.source), name);
    return names;
  }

  private async localsIn(code: string, frame: Frame, names: Map<string, string>): Promise<string[]> {
    const locals = await this.variables(frame, 0);
    const mentioned = namesIn(code);
    return locals
      .map(({ name }) => names.get(name) ?? name)
      .filter((name) => name !== 'this' && mentioned.has(name));
  }

  /** V8 drops writes to the locals of an optimised frame without a word. */
  private async checkAssignments(callFrame: CallFrame, names: string[]): Promise<void> {
    const { result, exceptionDetails } = await this.onFrame(
      callFrame,
      `${RUNTIME}.control.differences(${names.join(', ')})`,
      { returnByValue: true },
    );
    const dropped = exceptionDetails ? [] : (result.value as number[]).map((index) => names[index]);
    if (dropped.length === 0) return;
    throw new Error(
      `${dropped.join(', ')} could not be changed, because V8 has optimised this call; use inject to change a value`,
    );
  }

  private run(
    expression: string,
    callFrame: CallFrame | undefined,
    { pure, timeoutMs }: EvaluateOptions,
  ): Promise<Reply> {
    const limits = { throwOnSideEffect: pure, timeout: timeoutMs };
    if (callFrame?.callFrameId) return this.onFrame(callFrame, expression, limits);
    if (callFrame) return this.inEndedCall(expression, callFrame, limits);
    return this.cdp.send('Runtime.evaluate', {
      expression,
      objectGroup: UNTIL_RESUME,
      silent: true,
      disableBreaks: true,
      ...limits,
    });
  }

  private async inEndedCall(
    code: string,
    callFrame: CallFrame,
    limits: { throwOnSideEffect?: boolean },
  ): Promise<Reply> {
    const scopes = callFrame.scopeChain.filter(({ type }) => type !== 'global').reverse();
    const held = `${PREFIX}Ended`;
    // Only `Runtime.evaluate` takes a time limit, and it takes no arguments, so they go through a global.
    const { result } = await this.cdp.send('Runtime.callFunctionOn', {
      returnByValue: true,
      objectId: scopes[0]?.object.objectId,
      functionDeclaration: `function (...value) { Reflect.defineProperty(globalThis, '${held}', { value, configurable: true }); return value.slice(1).map(Object.keys) }`,
      arguments: [callFrame.this, ...scopes.map(({ object }) => object)].map(callArgument),
    });
    const opened = scopes.map((_, index) => `with (${held}[${index + 1}])`).join(' ');
    let body = `${opened} return eval(${JSON.stringify(code)})`;
    // V8 takes `with` and `eval` for side effects, so a hover gets its variables as constants.
    if (limits.throwOnSideEffect) {
      const mentioned = namesIn(code);
      body = (result.value as string[][]).reduceRight(
        (inner, list, index) => {
          const names = list.filter((name) => name !== 'this' && mentioned.has(name));
          return `{ const { ${names.join(', ')} } = ${held}[${index + 1}]; ${inner} }`;
        },
        `return (${code.replace(/;\s*$/, '')}\n)`,
      );
    }
    const expression = `(function () { ${body} }).call(${held}[0])`;
    return this.cdp.send('Runtime.evaluate', {
      expression,
      objectGroup: UNTIL_RESUME,
      silent: true,
      ...limits,
    });
  }

  private onFrame({ callFrameId }: CallFrame, expression: string, options: object = {}): Promise<Reply> {
    return this.cdp.send('Debugger.evaluateOnCallFrame', {
      callFrameId,
      expression,
      objectGroup: UNTIL_RESUME,
      silent: true,
      ...options,
    });
  }

  /** The variable by which the runtime knows the frame's call. */
  async callOf({ callFrame, probed }: Frame): Promise<RemoteObject | undefined> {
    if (!callFrame?.callFrameId || !probed) return undefined;
    const { result, exceptionDetails } = await this.onFrame(
      callFrame,
      probed.site.owner === 0 ? `${FRAME}_${probed.key}` : FRAME,
    );
    return exceptionDetails ? undefined : result;
  }
}

function explain(message: string, code: string, { probed, isPast }: Frame): string {
  const missing = /^ReferenceError: (.+) is not defined$/.exec(message)?.[1];
  if (missing && isPast) return `${missing} was not recorded in this call`;
  const outer = probed?.table.sites[probed.table.sites[probed.site.owner]!.parent?.owner ?? 0];
  if (missing && outer?.id && namesIn(probed!.table.text(outer)).has(missing)) {
    return `${message} (V8 keeps an outer function's variable only if an inner one uses it; select the outer frame)`;
  }
  if (message.startsWith('EvalError: Possible side-effect'))
    return 'not evaluated, because it could change the program';
  const awaits = /^(SyntaxError|ReferenceError: await )/.test(message) && /\bawait\b/.test(code);
  return awaits ? 'await cannot be used here, because nothing runs while the program is paused' : message;
}
