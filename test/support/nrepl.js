// nREPL servers and clients for tests.
import { EventEmitter, on } from 'node:events';
import { beforeAll, onTestFinished } from 'vitest';
import { NreplClient } from '../../dist/nrepl/wire/client.js';
import { BIN, project, start } from './project.js';

/** Starts `cidre serve`, and waits for its banner. */
export async function serve(folder, args = [], afterwards = onTestFinished) {
  const running = start(folder, process.execPath, [BIN, 'serve', ...args], { afterwards });
  const [banner, port, socket] = await running.printed(
    'stdout',
    /^nREPL server started on (?:port (\d+) .*|socket nrepl\+unix:(.*))\n/m,
  );
  afterwards(() => {
    running.child.kill();
    return running.ended;
  });
  return { ...running, folder, banner, address: port ? { port: Number(port) } : { socket } };
}

/** One server for all the tests of a file. Its fields are set before the first of them. */
export function sharedServer(files, args) {
  const server = {};
  beforeAll(async () => {
    const cleanUps = [];
    const afterwards = (work) => cleanUps.unshift(work);
    Object.assign(server, await serve(project(files, afterwards), args, afterwards));
    return async () => {
      for (const work of cleanUps) await work();
    };
  }, 60_000);
  return server;
}

/** The replies to one request as one: text is joined, and statuses are collected. */
export function combined(replies) {
  const result = { status: [] };
  for (const { status = [], out, err, id: _id, session: _session, ...rest } of replies) {
    result.status.push(...status);
    if (out !== undefined) result.out = (result.out ?? '') + out;
    if (err !== undefined) result.err = (result.err ?? '') + err;
    Object.assign(result, rest);
  }
  return result;
}

/** Messages that are kept until asked for. `next` drops those before the one that it finds. */
function inbox() {
  const events = new EventEmitter();
  const messages = on(events, 'message');
  return {
    add: (message) => events.emit('message', message),
    async next(matches = () => true) {
      for (;;) {
        const [message] = (await messages.next()).value;
        if (matches(message)) return message;
      }
    },
  };
}

/** A client with a new session, or with the one that is given. */
export async function connect({ address }, existing) {
  const client = await NreplClient.connect(address);
  onTestFinished(() => client.close());
  const session = existing ?? (await client.request({ op: 'clone' }))[0]['new-session'];
  const late = inbox();
  client.on('late', late.add);
  const ask = async (op, keys, onReply) => combined(await client.request({ op, session, ...keys }, onReply));
  return {
    client,
    session,
    late: late.next,
    ask,
    evaluate: (code, keys) => ask('eval', { code, ...keys }),
    /** Starts an evaluation; `next` waits for one of its replies. */
    begin(code, keys) {
      const replies = inbox();
      const result = ask('eval', { code, ...keys }, replies.add);
      // A test may leave it unanswered on purpose.
      result.catch(() => {});
      return { result, next: replies.next };
    },
    async debug(op = 'init-debugger') {
      const messages = inbox();
      client.subscribe({ op, session }, messages.add);
      // Requests are taken in order, so the debugger is known once this is answered.
      await ask('describe');
      return { next: messages.next, stop: () => messages.next(({ key }) => key) };
    },
  };
}
