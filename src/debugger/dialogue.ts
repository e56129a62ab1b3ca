// A session as a conversation: command lines in, events out. Machine mode, piped commands and the
// library all speak through this.
import { ClosedError } from '../target/cdp.js';
import { COMMANDS, type Outcome, parseCommand, runCommand } from './commands/commands.js';
import type { DebugEvent, FrameInfo, ResultEvent, StoppedEvent } from './events.js';
import type { Frame } from './frames.js';
import { annotations, type LitFile } from './lights.js';
import type { Session } from './session.js';
import type { Stop } from './stop.js';

const INSPECTED_ITEMS = 100;

export function stoppedEvent(session: Session, stop: Stop): StoppedEvent {
  const { top, details, thread } = stop;
  return {
    event: 'stopped',
    reason: stop.reason,
    file: session.display(top.source.path),
    ...top.range,
    function: top.name,
    coordinate: top.probed?.table.coordinate(top.probed.site),
    expression: stop.expression,
    value: stop.value?.text,
    exception: details.exception?.text,
    breakpoint: details.breakpoint,
    past: details.past,
    note: stop.note,
    thread: thread.id === 1 ? undefined : thread.name,
  };
}

function frameInfo(session: Session, { name, source, range: { line, column }, isAsync }: Frame): FrameInfo {
  return { function: name, file: session.display(source.path), line, column, async: isAsync || undefined };
}

export function annotatedLines(session: Session, lit: LitFile): NonNullable<ResultEvent['lights']> {
  return annotations(lit).map((line) => ({ file: session.display(lit.path), ...line }));
}

/** Undefined for a command that only lets the program run. */
export async function resultEvent(
  session: Session,
  stop: Stop | undefined,
  outcome: Outcome,
): Promise<ResultEvent | undefined> {
  const event = 'result';
  switch (outcome.kind) {
    case 'running':
      return undefined;
    case 'value':
      return { event, value: outcome.value.text };
    case 'inspect': {
      const { value } = outcome;
      const parts = (
        await Promise.all([stop!.items(value, 0, INSPECTED_ITEMS), stop!.properties(value)])
      ).flat();
      const children = parts
        .filter(({ name }) => name !== '[[Prototype]]')
        .map((part) => ({ name: part.name, value: part.value.text }));
      return { event, value: value.text, children, more: Math.max(0, (value.items ?? 0) - INSPECTED_ITEMS) };
    }
    case 'locals':
      return {
        event,
        locals: Object.fromEntries(outcome.variables.map(({ name, value }) => [name, value.text])),
      };
    case 'stack':
      return { event, frames: outcome.frames.map((frame) => frameInfo(session, frame)) };
    case 'frame':
      return { event, frame: frameInfo(session, outcome.frame) };
    case 'breakpoints':
      return {
        event,
        breakpoints: outcome.breakpoints.map(({ id, place, condition }) => ({
          id,
          ...(place && { file: session.display(place.path), line: place.line, column: place.column }),
          condition,
        })),
      };
    case 'history':
      return { event, values: outcome.values, more: outcome.more || undefined };
    case 'switched':
      return { event, lit: { file: session.display(outcome.file), on: outcome.isOn } };
    case 'lights':
      return { event, lights: outcome.files.flatMap((file) => annotatedLines(session, file)) };
    case 'help':
      return {
        event,
        commands: COMMANDS.map(({ word, key, argument, summary }) => ({ word, key, argument, summary })),
      };
  }
}

/** Gives the next command when the program is paused; undefined at the end of the commands. */
export type NextLine = () => Promise<string | undefined>;

export class Dialogue {
  private readonly waiting: Stop[] = [];
  private isConversing = false;

  /** With a stop event comes the stop itself, for a front end that shows more than the event holds. */
  constructor(
    private readonly session: Session,
    private readonly nextLine: NextLine,
    private readonly emit: (event: DebugEvent, stop?: Stop) => void | Promise<void>,
  ) {
    session.on('output', (stream, text) => void emit({ event: 'output', stream, text }));
    session.on('problem', (message) => void emit({ event: 'error', message }));
    session.on('exited', (code) => void emit({ event: 'exited', code }));
    session.on('records', (records) => {
      for (const record of records) {
        if (record.kind !== 'log')
          void emit({ event: 'trace', ...record, file: session.display(record.file) });
      }
    });
    session.on('lights', ({ path, changed }) => {
      for (const light of changed) void emit({ event: 'light', file: session.display(path), ...light });
    });
    session.on('stopped', (stop) => {
      this.waiting.push(stop);
      if (!this.isConversing) void this.converse();
    });
  }

  /** Threads that stop at the same time take turns, so each command goes to the latest stop announced. */
  private async converse(): Promise<void> {
    this.isConversing = true;
    for (let stop; (stop = this.waiting.shift());) {
      if (!stop.isCurrent) continue;
      await this.emit(stoppedEvent(this.session, stop), stop);
      const { conditionError } = stop.details;
      if (conditionError) await this.emit({ event: 'error', message: stop.note! });
      while (stop.isCurrent && !this.session.hasEnded) {
        const line = await this.nextLine();
        if (line === undefined && !this.session.isLaunched) await this.session.detach();
        else if (line?.trim() !== '') await this.run(line ?? 'continue-all', stop);
      }
    }
    this.isConversing = false;
  }

  /** Whether the line is a command that does not wait for a stop. If so, it has been started. */
  actsAtOnce(line: string): boolean {
    if (parseCommand(line).command?.word !== 'pause') return false;
    void this.run(line, this.session.stops[0]);
    return true;
  }

  private async run(line: string, stop: Stop | undefined): Promise<void> {
    try {
      const result = await resultEvent(this.session, stop, await runCommand(line, this.session, stop));
      if (stop?.isCurrent) await stop.thread.context.drainOutput();
      if (result) await this.emit(result);
    } catch (error) {
      if (!(error instanceof ClosedError) && !this.session.hasEnded)
        await this.emit({ event: 'error', message: (error as Error).message });
    }
  }
}
