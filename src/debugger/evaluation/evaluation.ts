// Reads variables and evaluates code in the frames of one stop.
import { withWrittenNames } from '../../instrument/compiled/renaming.js';
import { FRAME, PREFIX, RUNTIME } from '../../runtime/contract.js';
import type { Child } from '../../runtime/values/values.js';
import type { Cdp, Protocol } from '../../target/cdp.js';
import type { CallFrame, Frame } from '../frames.js';
import {
  ByReference,
  callArgument,
  type Remote,
  type RemoteObject,
  UNTIL_RESUME,
} from '../remote-control.js';
import type { Scripts } from '../scripts/scripts.js';
import type { ThreadParts } from '../thread-parts.js';
import { explainError, refuseLostThis } from './advice.js';
import { COMMONJS_PARAMETERS, CompiledNames } from './compiled-names.js';
import { withPrivatesAsKeys } from './property-path.js';
import { hasReceiver, outermostFirst, scopesOf, withoutShadowed } from './scopes.js';
import { mayAssign, namesIn, toStatements } from './snippets.js';
import { type CodeContext, END_EVALUATION, prepareCode, type Prepared } from './typed-code.js';

export interface EvaluateOptions {
  /** Refuse code that would change anything. */
  pure?: boolean;
  timeoutMs?: number;
}

export const PAST_IS_FIXED = 'the past cannot be changed; next leads back to the present';
const DEFAULT_TIMEOUT_MS = 5000;
export const IN_PARKED_SCOPE = `${RUNTIME}.control.parking.inScope`;

export interface EvaluatingThread extends CodeContext, Pick<ThreadParts, 'cdp' | 'context'> {
  /** The program runs for an evaluation's `await`, though the stop lasts. */
  readonly isWaiting: boolean;
  readonly haltFrameId: string | undefined;
  readonly parked: { noteCode(prepared: Prepared): void } | undefined;
}

type Reply = Protocol.Debugger.EvaluateOnCallFrameResponse;

export class FrameEvaluator {
  /** V8 copies the scopes at the pause, so after an evaluation they may be out of date. */
  mayHaveChanged = false;

  private readonly cdp: Cdp;
  private readonly remote: Remote;
  private readonly scripts: Scripts;

  constructor(
    private readonly thread: EvaluatingThread,
    /** All the frames of the stop. */
    private readonly stack: () => Promise<Frame[]>,
  ) {
    ({ cdp: this.cdp, remote: this.remote, scripts: this.scripts } = thread);
  }

  private requirePaused(): void {
    if (this.thread.isWaiting) throw new Error('the program runs until the await ends; pause interrupts it');
  }

  /** The variables of the frame's scope of this index in `scopesOf`. */
  async variables(frame: Frame, index: number): Promise<Child[]> {
    const { callFrame } = frame;
    this.requirePaused();
    await frame.readScopes?.();
    const scopes = scopesOf(frame);
    if (!callFrame || !scopes[index]) return [];
    const needsFresh = this.mayHaveChanged && (!!callFrame.callFrameId || !!callFrame.isParked);
    const names = await this.compiledNames(frame);
    // Reading a variable again, or renaming it, goes by its name, so the scopes that may shadow it are needed too.
    const parts = scopes.slice(needsFresh || names ? 0 : index, index + 1).flatMap(({ objects }) => objects);
    const [all, receiver] = await Promise.all([
      this.remote.call('variables', ...parts.map((object) => new ByReference(object))),
      index === 0 && hasReceiver(frame)
        ? this.remote.call('describe', new ByReference(callFrame.this))
        : undefined,
    ]);
    if (needsFresh) await this.refresh(callFrame, all.flat());
    const lists = (names?.variables(all) ?? all).slice(-scopes[index].objects.length);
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
    const [fresh = []] = await this.remote.call('variables', new ByReference(result));
    const values = new Map(fresh.map(({ name, value }) => [name, value]));
    for (const variable of visible) variable.value = values.get(variable.name) ?? variable.value;
  }

  /** For code without `await`. Throws an error whose message is what the code threw. */
  async evaluate(text: string, frame: Frame, options: EvaluateOptions = {}): Promise<RemoteObject> {
    const prepared = await this.prepare(text, frame, options);
    if (prepared.awaits) throw new Error('await works only in eval, inspect, inject and the console');
    return this.execute(prepared, frame, options);
  }

  async prepare(text: string, frame: Frame, { pure = false }: EvaluateOptions = {}): Promise<Prepared> {
    this.requirePaused();
    if (frame.isAsync && !frame.callFrame)
      throw new Error(`${frame.name} is waiting at an await, so its variables cannot be reached`);
    if (frame.past && mayAssign(text.replace(/(['"`])(?:\\.|.)*?\1/g, ''))) throw new Error(PAST_IS_FIXED);
    await frame.readScopes?.();
    const code = await this.asCompiled(await toStatements(text, frame.source.path), frame);
    await refuseLostThis(code, frame, this.scripts, this.stack);
    if (!pure && !frame.past && this.thread.context.isRecorded) await this.warnRecord(code, frame);
    return prepareCode(this.thread, text, frame.past ? withPrivatesAsKeys(code) : code, frame, pure);
  }

  private async warnRecord(code: string, { callFrame }: Frame): Promise<void> {
    if (!callFrame || !(mayAssign(code) || /\(|\bdelete\b/.test(code))) return;
    const receiver: RemoteObject = /\bthis\b/.test(code) ? callFrame.this : { type: 'undefined' };
    const objects = [receiver, ...scopesOf({ callFrame }).flatMap((scope) => scope.objects)];
    await this.remote.call(
      'expectChanges',
      [...namesIn(code)],
      ...(objects.map((object) => new ByReference(object)) as [ByReference]),
    );
  }

  async execute(prepared: Prepared, frame: Frame, options: EvaluateOptions = {}): Promise<RemoteObject> {
    const { callFrame } = frame;
    const { code, isFollowed, trailer } = prepared;
    // V8 would take the first look at an object of the past for a side effect, and a path has no other.
    if (frame.past && options.pure && !/[(`]/.test(prepared.text ?? code))
      options = { ...options, pure: false };
    // V8 lets code outside a class use its private names, but not from within a block.
    const fitsInBlock = !options.pure && !code.includes('.#');
    const canCheck = fitsInBlock && callFrame?.callFrameId && !callFrame.isParked && !prepared.awaits;
    const assigned = canCheck && prepared.mayAssign ? await this.localsIn(code, frame) : [];
    const endings = [
      ...(assigned.length > 0 ? [`try { ${RUNTIME}.control.expect(${assigned.join(', ')}) } catch {}`] : []),
      ...(isFollowed && fitsInBlock ? [END_EVALUATION] : []),
    ];
    const whole =
      (endings.length > 0 ? `try { ${code}\n} finally { ${endings.join('\n')} }` : code) + trailer;

    const { timeoutMs = DEFAULT_TIMEOUT_MS } = options;
    this.mayHaveChanged ||= !options.pure;
    if (callFrame?.isParked) this.thread.parked?.noteCode(prepared);
    const reply = await this.run(whole, callFrame, { ...options, timeoutMs }).catch((error: Error) => error);
    if (isFollowed && (!fitsInBlock || reply instanceof Error)) await this.remote.call('evaluations.end');
    if (reply instanceof Error)
      throw /terminated/i.test(reply.message)
        ? new Error(`the evaluation was stopped after ${timeoutMs / 1000} s`)
        : reply;
    for (const name of prepared.declared) this.thread.declared.add(name);
    if (reply.exceptionDetails)
      throw await this.failure(reply.exceptionDetails.exception ?? reply.result, frame);
    if (assigned.length > 0) await this.checkAssignments(callFrame!, assigned);
    return reply.result;
  }

  /** The error for the user, for a value that evaluated code has thrown. */
  async failure(thrown: RemoteObject, frame: Frame): Promise<Error> {
    return new Error(
      await explainError(
        withWrittenNames(await this.remote.call('describeError', new ByReference(thrown))),
        frame,
        this.stack,
      ),
    );
  }

  private compiledNames(frame: Frame): Promise<CompiledNames | undefined> {
    const scriptId = frame.callFrame?.location?.scriptId;
    return CompiledNames.of(frame, scriptId ? this.scripts.get(scriptId) : undefined);
  }

  private async asCompiled(code: string, frame: Frame): Promise<string> {
    const names = frame.callFrame && (await this.compiledNames(frame));
    if (!names) return code;
    const objects = scopesOf(frame).flatMap((scope) => scope.objects);
    const lists = await this.remote.call('variables', ...objects.map((object) => new ByReference(object)));
    return names.code(
      code,
      lists.flat().map(({ name }) => name),
    );
  }

  private localsIn(code: string, frame: Frame): Promise<string[]> {
    const locals = scopesOf(frame)[0]?.objects ?? [];
    const mentioned = [...namesIn(code)].filter((name) => name !== 'this' && !name.startsWith(PREFIX));
    return this.remote.call('namesAmong', mentioned, ...locals.map((object) => new ByReference(object)));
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
    // V8 takes the `eval` that reaches a parked call for a side effect.
    if (callFrame?.isParked ? !pure : callFrame?.callFrameId)
      return this.onFrame(callFrame!, expression, limits);
    if (callFrame) return this.inEndedCall(expression, callFrame, limits);
    return this.globally(expression, limits);
  }

  private async globally(expression: string, options: object): Promise<Reply> {
    const { haltFrameId: callFrameId } = this.thread;
    const request = { expression, objectGroup: UNTIL_RESUME, silent: true, ...options };
    try {
      // In a paused program, V8 keeps a time limit only for code that is evaluated on a frame.
      if (callFrameId)
        return await this.cdp.send('Debugger.evaluateOnCallFrame', { callFrameId, ...request });
    } catch (error) {
      // A pause that was no stop may have ended while the request was on its way.
      if (!(error as Error).message.includes('while paused')) throw error;
    }
    return this.cdp.send('Runtime.evaluate', { disableBreaks: true, ...request });
  }

  private async inEndedCall(
    code: string,
    callFrame: CallFrame,
    limits: { throwOnSideEffect?: boolean },
  ): Promise<Reply> {
    const scopes = callFrame.scopeChain.filter(({ type }) => type !== 'global').reverse();
    const held = `${PREFIX}Ended`;
    // A request that takes a time limit takes no arguments, so they go through a global.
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
        `return (${code.replace(/^;|;\s*$/g, '')}\n)`,
      );
    }
    return this.globally(`(function () { ${body} }).call(${held}[0])`, limits);
  }

  private onFrame(
    { callFrameId, isParked }: CallFrame,
    expression: string,
    options: object = {},
  ): Promise<Reply> {
    if (isParked) return this.globally(`${IN_PARKED_SCOPE}(${JSON.stringify(expression)})`, options);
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
