// Breakpoints and exception filters.
import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Breakpoint, BreakpointRequest } from '../../debugger/breakpoints/breakpoints.js';
import { toExpression } from '../../debugger/evaluation/snippets.js';
import type { ExceptionFilters } from '../../debugger/throws/catch-mode.js';
import { Arguments } from '../arguments.js';
import type { AdapterContext, Handlers } from '../context.js';

export const EXCEPTION_FILTERS = [
  { filter: 'caught', label: 'Caught Exceptions', default: false },
  { filter: 'uncaught', label: 'Uncaught Exceptions', default: true },
  { filter: 'project', label: 'Caught Exceptions in Your Code', default: false },
].map((filter) => ({ ...filter, supportsCondition: true, conditionDescription: 'error.code === "ENOENT"' }));

export function describeBreakpoint(
  { client }: AdapterContext,
  { id, place, sites, column, functionName }: Breakpoint,
): DebugProtocol.Breakpoint {
  if (!place)
    return {
      id,
      verified: false,
      reason: 'pending',
      message: `no instrumented function named ${functionName} has loaded yet`,
    };
  // With a column, editors draw a breakpoint inside the line instead of in the margin.
  const isInline = column !== undefined || sites?.[0].kind === 'expression';
  const where = isInline ? client.position(place) : { line: client.position(place).line };
  return { id, verified: true, source: client.fileSource(place.path), ...where };
}

const identity = ({
  line,
  column,
  functionName,
  condition,
  hitCondition,
  logMessage,
}: BreakpointRequest): string =>
  JSON.stringify([line, column, functionName, condition, hitCondition, logMessage]);

/** A breakpoint that is sent again keeps its id and its count of hits, and stays compiled in. */
async function replace(
  context: AdapterContext,
  previous: Breakpoint[],
  requests: BreakpointRequest[],
): Promise<object> {
  const { breakpoints, session } = context;
  const unclaimed = new Set(previous);
  const outcomes: (Breakpoint | Error)[] = [];
  for (const request of requests) {
    const same = [...unclaimed].find(
      (known) => identity(known) === identity(request) && breakpoints.isUpToDate(known),
    );
    if (same) unclaimed.delete(same);
    outcomes.push(same ?? (await breakpoints.add(request).catch((error: Error) => error)));
  }
  for (const { id } of unclaimed) breakpoints.delete(id);
  await session?.bindBreakpoints();
  const refused = ({ message }: Error): DebugProtocol.Breakpoint => ({
    verified: false,
    reason: 'failed',
    message,
  });
  return {
    breakpoints: outcomes.map((outcome) =>
      outcome instanceof Error ? refused(outcome) : describeBreakpoint(context, outcome),
    ),
  };
}

function tests(args: Arguments): BreakpointRequest {
  return {
    condition: args.string('condition') || undefined,
    hitCondition: args.string('hitCondition') || undefined,
    logMessage: args.string('logMessage') || undefined,
  };
}

export const BREAKPOINT_REQUESTS: Handlers = {
  setBreakpoints(context, args) {
    const { client, breakpoints } = context;
    const source = args.object('source');
    const wanted =
      args.objects('breakpoints') ?? args.integers('lines')?.map((line) => new Arguments({ line })) ?? [];
    if (!source.has('path') && source.has('sourceReference')) {
      const message = 'this code has no file on this machine; set localRoot and remoteRoot, or webRoot';
      return { breakpoints: wanted.map(() => ({ verified: false, reason: 'failed', message })) };
    }
    const path = client.path(source.need('string', 'path'));
    const requests = wanted.map((each) => {
      const column = each.integer('column');
      return {
        path,
        line: client.line(each.need('integer', 'line')),
        column: column === undefined ? undefined : client.column(column),
        ...tests(each),
      };
    });
    return replace(
      context,
      breakpoints.all.filter((known) => known.path === path),
      requests,
    );
  },

  setFunctionBreakpoints(context, args) {
    const requests = (args.objects('breakpoints') ?? []).map((each) => ({
      functionName: each.need('string', 'name').trim(),
      ...tests(each),
    }));
    return replace(
      context,
      context.breakpoints.all.filter(({ path }) => !path),
      requests,
    );
  },

  async setExceptionBreakpoints(context, args) {
    const wanted = [
      ...(args.strings('filters') ?? []).map((id) => ({ id, condition: undefined })),
      ...(args.objects('filterOptions') ?? []).map((each) => ({
        id: each.need('string', 'filterId'),
        condition: each.string('condition'),
      })),
    ];
    const filters: ExceptionFilters = {};
    const breakpoints: DebugProtocol.Breakpoint[] = [];
    for (const { id, condition } of wanted) {
      try {
        if (id !== 'caught' && id !== 'uncaught' && id !== 'project')
          throw new Error(`there is no exception filter "${id}"`);
        if (condition?.trim()) await toExpression(condition, '');
        filters[id] = { condition };
        breakpoints.push({ verified: true });
      } catch (error) {
        breakpoints.push({ verified: false, reason: 'failed', message: (error as Error).message });
      }
    }
    context.filters = filters;
    await context.session?.setExceptionFilters(filters);
    return { breakpoints };
  },

  breakpointLocations({ client, breakpoints }, args) {
    const source = args.object('source');
    const line = client.line(args.need('integer', 'line'));
    if (!source.has('path') && source.has('sourceReference')) return { breakpoints: [] };
    const { lines, sites } = breakpoints.analysis.sitesOf(client.path(source.need('string', 'path')));
    const [column, endLine, endColumn] = [
      args.integer('column'),
      args.integer('endLine'),
      args.integer('endColumn'),
    ];
    const lastLine = endLine === undefined ? line : client.line(endLine);
    const from = lines.offset(line, column === undefined ? 1 : client.column(column));
    const to =
      endColumn === undefined
        ? lines.offset(lastLine + 1) - 1
        : lines.offset(lastLine, client.column(endColumn));
    const starts = sites
      .filter(({ kind, start }) => kind !== 'function' && kind !== 'point' && start >= from && start <= to)
      .map(({ start }) => start);
    return {
      breakpoints: [...new Set(starts)]
        .sort((a, b) => a - b)
        .map((start) => client.position(lines.position(start))),
    };
  },
};
