// A session as a conversation: command lines in, events out. Machine mode, piped commands and the
// library all speak through this.
import { problemText, warningText } from '../../loader/notices.js';
import { ClosedError } from '../../target/cdp.js';
import { COMMANDS, runCommand } from '../commands/commands.js';
import { parseLine } from '../commands/table.js';
import type { Session } from '../session.js';
import type { Stop } from '../stop.js';
import { lateText } from './event-text.js';
import type { DebugEvent, StoppedEvent } from './events.js';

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
    threw: details.threw && { ...details.threw, file: session.display(details.threw.file) },
    displays: stop.displays.length > 0 ? stop.displays : undefined,
    selected: stop.selected || undefined,
    idle: details.isIdle || undefined,
    breakpoint: details.breakpoint,
    change: details.change && {
      expression: details.change.expression,
      from: details.change.from,
      to: details.change.to,
    },
    past: details.past,
    note: stop.note,
    thread: thread.id === 1 ? undefined : thread.name,
  };
}

/** Gives the next command when the program is paused; undefined at the end of the commands. */
export type NextLine = () => Promise<string | undefined>;

export class Dialogue {
  private readonly waiting: Stop[] = [];
  private isConversing = false;

  /** With a result come its lines, for a front end that shows text. */
  constructor(
    private readonly session: Session,
    private readonly nextLine: NextLine,
    private readonly emit: (event: DebugEvent, lines?: string[]) => void | Promise<void>,
  ) {
    session.on('output', (stream, text) => void emit({ event: 'output', stream, text }));
    session.on('problem', (message) => void emit({ event: 'error', message }));
    session.on('warning', (warning) => {
      const { file, line, column } = warning;
      const event = {
        message: problemText(warning, session.cwd),
        file: file && session.display(file),
        line,
        column,
      };
      void emit({ event: 'warning', ...event }, [`cidre: ${warningText(warning, session.cwd)}`]);
    });
    session.on('late', (late) => void emit({ event: 'result', ...late }, [lateText(late)]));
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
      await this.emit(stoppedEvent(this.session, stop));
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
    if (!parseLine(COMMANDS, line).command?.actsAtOnce) return false;
    const run = (): void => void this.run(line, this.session.stops[0]);
    // A command that came along with this one begins first, since it may be the one to interrupt.
    if (this.session.stops.length > 0) setImmediate(run);
    else run();
    return true;
  }

  private async run(line: string, stop: Stop | undefined): Promise<void> {
    try {
      const reply = await runCommand(line, { session: this.session, stop });
      if (reply) await this.emit({ event: 'result', ...reply.fields }, reply.lines);
    } catch (error) {
      if (!(error instanceof ClosedError) && !this.session.hasEnded)
        await this.emit({ event: 'error', message: (error as Error).message });
    }
  }
}
