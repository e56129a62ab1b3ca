// A thread in the program that carries the inspector protocol to the launcher over a private socket.
// Node's own inspector port would be open to every local user, and its WebSocket stalls for 40 ms.
import { createHook } from 'node:async_hooks';
import { Session } from 'node:inspector';
import net from 'node:net';
import { createInterface } from 'node:readline';
import { BroadcastChannel, MessageChannel, parentPort, workerData } from 'node:worker_threads';
import { oneLineJson } from '../../runtime/tracing/trace-record.js';
import { announceStart } from '../../system/own-threads.js';
import {
  type AgentCommands,
  type AgentEvents,
  CHANNEL,
  type ChannelMessage,
  Gate,
  type RelayData,
} from '../contract.js';
import { SharedLines } from '../output/line-writer.js';
import { endWithLauncher } from './launcher-end.js';
import { ignore } from '../../system/log.js';

const DRAIN_MS = 20;

const { socket: address, folder, argv, outlivesLauncher } = workerData as RelayData;
const gates = new Map<number, Int32Array>();
const socket = net.connect(address);
let session: Session | undefined;
let mayOutliveLauncher = false;

// The inspector interrupts this thread to leave each message in a microtask. If that comes just after a turn's
// last microtask, Node 26 goes to sleep on it. Posting to a port is safe in an interrupt, and brings another turn.
const { port1: alarm, port2: sleeper } = new MessageChannel();
let isAlarmSet = false;
sleeper.on('message', () => (isAlarmSet = false));
createHook({
  init(_id, type) {
    if (type !== 'Microtask' || isAlarmSet) return;
    isAlarmSet = true;
    alarm.postMessage(undefined);
  },
}).enable();

/** `gate` is opened once the message has gone. */
function send(message: object, gate?: Int32Array): void {
  socket.write(`${oneLineJson(message)}\n`, gate && (() => open(gate, Gate.alone)));
}

function emit<Name extends keyof AgentEvents>(
  method: Name,
  params: AgentEvents[Name],
  gate?: Int32Array,
): void {
  send({ method, params }, gate);
}

function open(gate: Int32Array | undefined, state: number): void {
  if (!gate) return;
  Atomics.store(gate, 0, state);
  Atomics.notify(gate, 0);
}

/** Without this, the relay only has to end the process along with the launcher. */
function connectSession(): void {
  session = new Session();
  session.connectToMainThread();
  session.on('inspectorNotification', (message) => {
    // Each call that the debugger makes is a script with no URL, of which it need not hear.
    if (message.method !== 'Debugger.scriptParsed' || (message.params as { url: string }).url) send(message);
  });
}

function disconnect(): void {
  session?.disconnect();
  session = undefined;
}

function runAlone(): void {
  mayOutliveLauncher = true;
  disconnect();
  for (const gate of gates.values()) open(gate, Gate.alone);
  socket.end();
}

function onCommand(line: string): void {
  const { id, method, params } = JSON.parse(line) as { id: number; method: string; params: object };
  if (method === 'Cidre.start') {
    const { threadId } = params as AgentCommands['Cidre.start'];
    open(gates.get(threadId), Gate.debugged);
    gates.delete(threadId);
    send({ id, result: {} });
  } else if (method === 'Cidre.detach') runAlone();
  else
    session?.post(method, params, (error, result) => {
      // What is unanswered when the session closes fails along with the socket.
      if (!error) send({ id, result });
      else if ((error as NodeJS.ErrnoException).code !== 'ERR_INSPECTOR_CLOSED')
        send({ id, error: { message: error.message } });
    });
}

function keepDraining(lines: SharedLines): void {
  setInterval(() => lines.drain(), DRAIN_MS);
}

function onThreadMessage(message: ChannelMessage): void {
  if (message.type === 'lines') return keepDraining(new SharedLines(message.memory, message.fd));
  if (mayOutliveLauncher) return 'gate' in message ? open(message.gate, Gate.alone) : undefined;
  if (message.type === 'records') emit('Cidre.records', { threadId: message.threadId });
  else if (message.type === 'live')
    emit('Cidre.live', { threadId: message.threadId, message: message.message }, message.gate);
  else if (message.type === 'thread') {
    gates.set(message.threadId, message.gate);
    if (message.threadId === 0) connectSession();
    emit('Cidre.thread', { threadId: message.threadId, pid: process.pid, argv });
  } else {
    if (message.type === 'exit') disconnect();
    emit('Cidre.exit', { code: message.code }, message.gate);
  }
}

new BroadcastChannel(CHANNEL).onmessage = (event) =>
  onThreadMessage((event as { data: ChannelMessage }).data);

// The main thread has a port to this one, which keeps what is sent before this thread listens.
parentPort!.on('message', onThreadMessage);

socket.on('connect', () => createInterface({ input: socket }).on('line', onCommand).on('error', ignore));

// A launcher that ended well took its socket away; this process was started after that, and is on its own.
socket.on('error', (error: NodeJS.ErrnoException) => error.code === 'ENOENT' && runAlone());

function end(): void {
  if (mayOutliveLauncher) return;
  if (outlivesLauncher) return runAlone();
  endWithLauncher(folder);
}

socket.on('close', end);
// Without this thread, a program that waits for the debugger would wait for ever.
process.on('exit', end);
announceStart();
