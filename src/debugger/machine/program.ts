// The library's way to launch and drive a program: machine mode without the process in between.
import { prepareLaunch } from '../launch.js';
import { Dialogue } from './dialogue.js';
import type { DebugEvent } from './events.js';
import { Queue } from './queue.js';

export interface LaunchOptions {
  /** A JavaScript or TypeScript file. Give this or `command`. */
  program?: string;
  /** A command that starts Node, such as `['npm', 'test']`. */
  command?: string[];
  args?: string[];
  cwd?: string;
  /** Added to this process's environment; null removes a variable. */
  env?: Record<string, string | null>;
  /** The rest are the command line's options of the same names. */
  dbg?: string[];
  break?: string[];
  catch?: string;
  skipFiles?: string[];
  entry?: boolean;
  scope?: 'project' | 'marked';
  include?: string[];
  exclude?: string[];
  /** True keeps a million values. */
  record?: boolean | number;
  light?: string[];
}

/** Iterating gives the events in order; the last is `exited`. Leaving a loop early loses none. */
export interface Program extends AsyncIterable<DebugEvent> {
  /** Commands wait in order for the next stop; `pause` acts at once. */
  send(command: string): void;
  /** Ends the program at once, paused or not. */
  quit(): Promise<void>;
  /** Resolves with the exit status. */
  readonly exited: Promise<number>;
}

/** Rejects with an error that names the cause and place if an option or a file is wrong. */
export async function launch(options: LaunchOptions): Promise<Program> {
  const { program, command, args, cwd = process.cwd(), env, dbg, entry, scope, include, exclude } = options;
  if (!program === !command?.length)
    throw new TypeError('launch: give either options.program or options.command');
  const selection = {
    dbg,
    break: options.break,
    catch: options.catch,
    skipFiles: options.skipFiles,
    entry,
    scope,
    include,
    exclude,
    record: options.record,
    light: options.light,
  };
  const session = await prepareLaunch({ program, command, args, cwd, env, ...selection, stdio: 'capture' });
  const commands = new Queue<string>();
  const events = new Queue<DebugEvent>();
  const dialogue = new Dialogue(
    session,
    () => commands.next(),
    (event) => {
      // As JSON would, leave out the fields that are absent.
      events.add(JSON.parse(JSON.stringify(event)) as DebugEvent);
      if (event.event === 'exited') events.end();
    },
  );
  await session.start();
  return {
    send: (line) => void (dialogue.actsAtOnce(line) || commands.add(line)),
    quit: () => session.quit(),
    exited: session.ended,
    async *[Symbol.asyncIterator]() {
      for (let event; (event = await events.next());) yield event;
    },
  };
}
