// Reaches a Node process's worker threads through its main thread's inspector session.
import { Cdp, type CdpMessage, unlessClosed } from './cdp.js';
import { ignore } from '../system/log.js';

export interface WorkerSession {
  cdp: Cdp;
  threadId: number;
  url: string;
}

export async function watchWorkers(
  main: Cdp,
  onWorker: (worker: WorkerSession) => void,
  waitForDebuggerOnStart: boolean,
): Promise<void> {
  const sessions = new Map<string, Cdp>();
  main.on('NodeWorker.attachedToWorker', ({ sessionId, workerInfo: { workerId, title, url } }) => {
    const cdp = new Cdp((message) => {
      main
        .send('NodeWorker.sendMessageToWorker', { sessionId, message: JSON.stringify(message) })
        .catch((error: unknown) => ignore(error) ?? cdp.close());
    });
    sessions.set(sessionId, cdp);
    onWorker({ cdp, url, threadId: Number(/^\[worker (\d+)\]/.exec(title)?.[1] ?? workerId) });
  });
  main.on('NodeWorker.receivedMessageFromWorker', ({ sessionId, message }) => {
    sessions.get(sessionId)?.receive(JSON.parse(message) as CdpMessage);
  });
  main.on('NodeWorker.detachedFromWorker', ({ sessionId }) => {
    sessions.get(sessionId)?.close();
    sessions.delete(sessionId);
  });
  main.on('closed', () => sessions.forEach((cdp) => cdp.close()));
  await main.send('NodeWorker.enable', { waitForDebuggerOnStart }).catch(unlessClosed);
}
