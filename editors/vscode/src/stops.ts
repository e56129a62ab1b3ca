// Where each thread is paused, read from the messages between VS Code and the adapter.
import * as vscode from 'vscode';
import { CallValues, type Place, type Value } from './call-values.js';

export interface Stop {
  session: vscode.DebugSession;
  place: Place;
  earlier: Value[];
}

interface Message {
  type: 'request' | 'response' | 'event';
  seq: number;
  request_seq?: number;
  success?: boolean;
  command?: string;
  event?: string;
  arguments?: { threadId?: number };
  body?: { threadId?: number; reason?: string };
}

/** The adapter sends no `continued` event for these. */
const RESUMING_REQUESTS = new Set([
  'continue',
  'next',
  'stepIn',
  'stepOut',
  'restartFrame',
  'stepBack',
  'reverseContinue',
]);

export class Stops implements vscode.Disposable {
  /** The latest is last. */
  private paused: Stop[] = [];
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;
  private readonly subscriptions = vscode.Disposable.from(
    this.changed,
    vscode.debug.registerDebugAdapterTrackerFactory('cidre', {
      createDebugAdapterTracker: (session) => this.track(session),
    }),
    vscode.debug.onDidChangeActiveStackItem(() => this.changed.fire()),
    vscode.debug.onDidTerminateDebugSession(({ id }) => this.remove(({ session }) => session.id === id)),
  );

  /** The stop of the thread that is selected in the call stack. */
  get focused(): Stop | undefined {
    const item = vscode.debug.activeStackItem;
    return this.paused.findLast(
      ({ session, place }) => !item || (session.id === item.session.id && place.threadId === item.threadId),
    );
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private remove(isOver: (stop: Stop) => boolean): void {
    this.paused = this.paused.filter((stop) => !isOver(stop));
    this.changed.fire();
  }

  private track(session: vscode.DebugSession): vscode.DebugAdapterTracker {
    const valuesByThread = new Map<number, CallValues>();
    /** By request: the next stop may arrive before the response does, and must outlive it. */
    const leaving = new Map<number, Stop | undefined>();
    const isOn = (threadId: number | undefined) => (stop: Stop) =>
      stop.session === session && stop.place.threadId === threadId;

    const arrive = (place: Place): void => {
      const values = valuesByThread.get(place.threadId) ?? new CallValues();
      valuesByThread.set(place.threadId, values);
      this.paused.push({ session, place, earlier: values.visit(place) });
      this.remove((stop) => stop.place !== place && isOn(place.threadId)(stop));
    };

    return {
      onWillReceiveMessage: ({ type, seq, command = '', arguments: args }: Message) => {
        if (type !== 'request') return;
        if (command === 'continue' || command === 'stepOut') valuesByThread.get(args!.threadId!)?.skip();
        if (RESUMING_REQUESTS.has(command))
          leaving.set(
            seq,
            args?.threadId === undefined ? this.focused : this.paused.find(isOn(args.threadId)),
          );
        if (command !== 'restart') return;
        // The new program numbers its calls afresh.
        valuesByThread.clear();
        this.remove((stop) => stop.session === session);
      },
      onDidSendMessage: ({ event, body, request_seq: request, success }: Message) => {
        if (event === 'cidre/value') arrive(body as Place);
        else if (event === 'continued') {
          valuesByThread.get(body!.threadId!)?.skip();
          this.remove(isOn(body?.threadId));
        } else if (event === 'thread' && body?.reason === 'exited') {
          valuesByThread.delete(body.threadId!);
          this.remove(isOn(body.threadId));
        } else if (request !== undefined && leaving.has(request)) {
          if (success) this.remove((stop) => stop === leaving.get(request));
          leaving.delete(request);
        }
      },
    };
  }
}
