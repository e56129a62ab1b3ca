// The Debug Adapter Protocol on one connection: a thin front end on the same core as the terminal.
import type { DebugProtocol } from '@vscode/debugprotocol';
import { Arguments } from './arguments.js';
import { Client } from './client.js';
import type { DapConnection, RequestHandler } from './connection.js';
import { AdapterContext, type Handlers } from './context.js';
import { BREAKPOINT_REQUESTS, describeBreakpoint, EXCEPTION_FILTERS } from './requests/breakpoints.js';
import { DATA_BREAKPOINT_REQUESTS } from './requests/data-breakpoints.js';
import { EVALUATE_REQUESTS } from './requests/evaluate.js';
import { FORM_REQUEST } from './requests/form.js';
import { LIFECYCLE } from './requests/lifecycle.js';
import { STACK_REQUESTS } from './requests/stack.js';
import { STEP_REQUESTS } from './requests/steps.js';
import { TRACE_REQUEST } from './requests/trace.js';
import { VARIABLE_REQUESTS } from './requests/variables.js';

const HANDLERS: Handlers = {
  ...LIFECYCLE,
  ...BREAKPOINT_REQUESTS,
  ...DATA_BREAKPOINT_REQUESTS,
  ...STEP_REQUESTS,
  ...STACK_REQUESTS,
  ...VARIABLE_REQUESTS,
  ...EVALUATE_REQUESTS,
  ...FORM_REQUEST,
  ...TRACE_REQUEST,
  cancel({ connection }, args) {
    const requestId = args.integer('requestId');
    if (requestId !== undefined) connection.cancel(requestId);
  },
};

/** A slow evaluation must not hold these up. */
const URGENT = new Set(['cancel', 'disconnect', 'terminate']);

const CAPABILITIES: DebugProtocol.Capabilities = {
  supportsConfigurationDoneRequest: true,
  supportsFunctionBreakpoints: true,
  supportsConditionalBreakpoints: true,
  supportsHitConditionalBreakpoints: true,
  supportsLogPoints: true,
  supportsBreakpointLocationsRequest: true,
  exceptionBreakpointFilters: EXCEPTION_FILTERS,
  supportsExceptionFilterOptions: true,
  supportsExceptionInfoRequest: true,
  supportsStepInTargetsRequest: true,
  supportsRestartFrame: true,
  supportsDataBreakpoints: true,
  // Until a `capabilities` event says whether the launch records.
  supportsStepBack: true,
  supportsDelayedStackTraceLoading: true,
  supportsEvaluateForHovers: true,
  supportsClipboardContext: true,
  supportsSetVariable: true,
  supportsSetExpression: true,
  supportsCompletionsRequest: true,
  completionTriggerCharacters: ['.'],
  supportsLoadedSourcesRequest: true,
  supportsRestartRequest: true,
  supportsTerminateRequest: true,
  supportTerminateDebuggee: true,
  supportsCancelRequest: true,
};

class Adapter implements RequestHandler {
  context: AdapterContext | undefined;

  constructor(private readonly connection: DapConnection) {}

  isUrgent(command: string): boolean {
    // Until the program runs, these too must see what was sent before them.
    return (
      URGENT.has(command) && (command === 'cancel' ? !!this.context : !!this.context?.session?.threads.size)
    );
  }

  async handle(command: string, args: unknown): Promise<object | void> {
    if (command === 'initialize') return this.initialize(new Arguments(args));
    if (!Object.hasOwn(HANDLERS, command)) throw new Error(`unknown request "${command}"`);
    if (!this.context && command === 'disconnect')
      return this.connection.later(() => this.connection.close());
    if (!this.context) throw new Error(`"${command}" came before "initialize"`);
    return HANDLERS[command]!(this.context, new Arguments(args));
  }

  private initialize(args: Arguments): DebugProtocol.Capabilities {
    if (this.context) throw new Error('"initialize" has been sent already');
    const { connection } = this;
    const context = (this.context = new AdapterContext(connection, new Client(args)));
    context.breakpoints.on('placed', (breakpoint) => {
      connection.event('breakpoint', {
        reason: 'changed',
        breakpoint: describeBreakpoint(context, breakpoint),
      });
    });
    connection.later(() => connection.event('initialized'));
    return CAPABILITIES;
  }
}

/** Resolves when the client has gone, with the reason if it broke the protocol. */
export async function serve(connection: DapConnection): Promise<string | undefined> {
  const adapter = new Adapter(connection);
  connection.serve(adapter);
  const reason = await connection.closed;
  if (adapter.context) adapter.context.isEnding = true;
  const session = adapter.context?.session;
  if (session && !session.hasEnded) await session.quit();
  return reason;
}
