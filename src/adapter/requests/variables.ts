// Scopes and variables.
import type { DebugProtocol } from '@vscode/debugprotocol';
import { PAST_IS_FIXED } from '../../debugger/evaluation/evaluation.js';
import type { Inspection } from '../../debugger/evaluation/inspection.js';
import { scopesOf } from '../../debugger/evaluation/scopes.js';
import type { Frame } from '../../debugger/frames.js';
import type { Stop } from '../../debugger/stop.js';
import { visible } from '../../runtime/tracing/trace-record.js';
import type { Child, ValueInfo } from '../../runtime/values/values.js';
import type { Arguments } from '../arguments.js';
import type { AdapterContext, Container, Handlers } from '../context.js';
import { announceValue } from '../events.js';
import { LoggedObjects } from '../logged-objects.js';
import { Pending } from '../pending.js';

export const CURRENT = '$value';
/** More items than this in one reply are grouped into slices. */
const MAX_ITEMS = 1000;

type Where = { inspection: Inspection; frame?: Frame };
type Presented = Pick<DebugProtocol.Variable, 'value' | 'type' | 'variablesReference' | 'indexedVariables'>;

/** `expression` reads the value again. */
export function present(
  { containers }: AdapterContext,
  { inspection, frame }: Where,
  value: ValueInfo,
  expression?: string,
): Presented {
  const variablesReference =
    value.ref === undefined ? 0 : containers.add({ kind: 'value', inspection, frame, value, expression });
  return { value: visible(value.text), type: value.type, variablesReference, indexedVariables: value.items };
}

function variable(
  context: AdapterContext,
  where: Where,
  { name, value, accessor }: Child,
  parent: string | undefined,
): DebugProtocol.Variable {
  const evaluateName = parent === undefined || accessor === undefined ? undefined : parent + accessor;
  const presentationHint = value.isGetter
    ? { lazy: true }
    : name.startsWith('[[')
      ? { kind: 'virtual', visibility: 'internal' }
      : where.frame?.past
        ? { attributes: ['readOnly'] }
        : undefined;
  return { name, ...present(context, where, value, evaluateName), evaluateName, presentationHint };
}

function currentValue(stop: Stop): ValueInfo | undefined {
  return stop.value ?? stop.details.exception?.value;
}

function slices(
  context: AdapterContext,
  container: Container & { kind: 'value' },
  start: number,
  count: number,
): DebugProtocol.Variable[] {
  let size = 100;
  while (count / size > 100) size *= 100;
  return Array.from({ length: Math.ceil(count / size) }, (_, index) => {
    const slice = { start: start + index * size, count: Math.min(size, count - index * size) };
    const variablesReference = context.containers.add({ ...container, slice });
    return {
      name: `[${slice.start}..${slice.start + slice.count - 1}]`,
      value: '',
      variablesReference,
      presentationHint: { kind: 'virtual' },
    };
  });
}

async function partsOf(
  context: AdapterContext,
  container: Container & { kind: 'value' },
  args: Arguments,
): Promise<DebugProtocol.Variable[]> {
  const { inspection, value, expression, slice = { start: 0, count: value.items ?? 0 } } = container;
  const filter = args.oneOf('filter', ['indexed', 'named']);
  const [skipped, asked] = [args.integer('start') ?? 0, args.integer('count') || Infinity];
  const show = (children: Child[]): DebugProtocol.Variable[] =>
    children.map((child) => variable(context, container, child, expression));
  if (filter === 'named' || !value.items) {
    return filter === 'indexed'
      ? []
      : show((await inspection.properties(value)).slice(skipped, skipped + asked));
  }
  const [start, count] = [slice.start + skipped, Math.max(0, Math.min(asked, slice.count - skipped))];
  const isTooMany = count > (asked === Infinity ? MAX_ITEMS : 100 * MAX_ITEMS);
  const items = isTooMany
    ? slices(context, container, start, count)
    : show(await inspection.items(value, start, count));
  const isWhole = !filter && !container.slice && skipped === 0 && asked === Infinity;
  return isWhole ? [...items, ...show(await inspection.properties(value))] : items;
}

async function variablesOf(
  context: AdapterContext,
  container: Container,
  args: Arguments,
): Promise<DebugProtocol.Variable[]> {
  switch (container.kind) {
    case 'current':
      return [
        variable(
          context,
          container,
          { name: CURRENT, value: currentValue(container.inspection)!, accessor: CURRENT },
          '',
        ),
      ];
    case 'scope': {
      const variables = await container.inspection.evaluation.variables(container.frame, container.index);
      return variables.map((child) => variable(context, container, child, ''));
    }
    case 'globals':
      return partsOf(
        context,
        {
          ...container,
          kind: 'value',
          value: await container.inspection.globals(),
          expression: 'globalThis',
        },
        args,
      );
    case 'value':
      return partsOf(context, container, args);
  }
}

export async function inject(context: AdapterContext, stop: Stop, code: string): Promise<ValueInfo> {
  // No other request is served before this one, so nothing could interrupt the wait.
  if (stop.mayWaitFor(code)) throw new Error('to inject with await, write .inject in the console');
  const value = await stop.inject(code);
  announceValue(context, stop);
  return value;
}

async function assign(
  context: AdapterContext,
  container: Container,
  name: string,
  code: string,
): Promise<ValueInfo> {
  const { inspection, frame } = container;
  if (frame?.past) throw new Error(PAST_IS_FIXED);
  switch (container.kind) {
    case 'current':
      if (name !== CURRENT) throw new Error(`this scope holds only ${CURRENT}`);
      return inject(context, container.inspection, code);
    case 'scope': {
      const holds = (await inspection.evaluation.allVariables(container.frame)).map((variables) =>
        variables.some((each) => each.name === name),
      );
      const nearest = holds.indexOf(true);
      if (name === 'this' || !holds[container.index]) throw new Error(`${name} is no variable of this scope`);
      if (nearest !== container.index)
        throw new Error(`${name} is hidden here by an inner variable of the same name`);
      return inspection.evaluate(`${name} = (${code}\n)`, frame);
    }
    case 'globals':
      return inspection.assign(await inspection.globals(), name, code, frame);
    case 'value':
      // Only code can name a private field.
      if (!name.startsWith('#') || !container.expression)
        return inspection.assign(container.value, name, code, frame);
      return inspection.evaluate(`${container.expression}.${name} = (${code}\n)`, frame);
  }
}

export const VARIABLE_REQUESTS: Handlers = {
  scopes(context, args) {
    const { containers } = context;
    const { inspection, frame } = context.frames.get(args.need('integer', 'frameId'));
    const scopes = scopesOf(frame).map((scope, index): DebugProtocol.Scope => ({
      name: frame.past ? `${scope.kind === 'local' ? 'Local' : 'Outer'} (past)` : scope.name,
      presentationHint: scope.kind === 'local' ? 'locals' : undefined,
      variablesReference: containers.add({ kind: 'scope', inspection, frame, index }),
      expensive: false,
    }));
    // The frame that is shown for an error may be below the one that threw it.
    if (frame === inspection.top ? currentValue(inspection) : inspection.details.exception?.isUncaught) {
      const variablesReference = containers.add({ kind: 'current', inspection, frame });
      scopes.unshift({
        name: inspection.value ? 'Expression' : 'Exception',
        variablesReference,
        expensive: false,
      });
    }
    // The globals are those of the present.
    if (frame.callFrame && !frame.past)
      scopes.push({
        name: 'Global',
        variablesReference: containers.add({ kind: 'globals', inspection, frame }),
        expensive: true,
      });
    return { scopes };
  },

  async variables(context, args) {
    const reference = args.need('integer', 'variablesReference');
    if (LoggedObjects.owns(reference))
      return new Pending(async () => ({ variables: await context.logged.variables(reference) }));
    return { variables: await variablesOf(context, context.containers.get(reference), args) };
  },

  async setVariable(context, args) {
    const container = context.containers.get(args.need('integer', 'variablesReference'));
    const value = await assign(context, container, args.need('string', 'name'), args.need('string', 'value'));
    return present(context, container, value);
  },
};
