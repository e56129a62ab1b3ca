// A Node process or a Chromium page that is reached through its debug port.
import { EventEmitter } from 'node:events';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import type ChromeRemoteInterface from 'chrome-remote-interface';
import { runtimeScript } from '../loader/runtime-script.js';
import { HALT_URL, PREFIX, RUNTIME } from '../runtime/contract.js';
import { ignore } from '../system/log.js';
import { Cdp, type CdpMessage, unlessClosed } from './cdp.js';
import { watchWorkers } from './node-workers.js';
import type { Target, TargetEvents } from './target.js';

export interface AttachSpec {
  address?: string;
  port: number;
  /** Of several pages, the first whose URL starts with this. */
  url?: string;
  /** A browser that has just started may have no page yet. */
  waitsForPage?: boolean;
  /** How long to keep trying while nothing listens on the port. */
  patienceMs?: number;
}

const BINDING = `${PREFIX}Notify`;
const NODE_MODULES = 'process.getBuiltinModule ?? require';
const POLL_MS = 25;
const RETRY_MS = 100;
const CONNECT_PATIENCE_MS = 10_000;

/** The binding is taken off the global object, where the program would see it. */
function attachScript(waits: boolean): string {
  const attach = `const notify = globalThis.${BINDING}; delete globalThis.${BINDING};
    ${RUNTIME}.control.attach(() => { debugger }, () => notify?.(''), ${waits})`;
  // A frame inside the page has a runtime of its own, which is left to trace.
  return `if ((globalThis.top ?? globalThis) === globalThis) { ${attach} }\n//# sourceURL=${HALT_URL}`;
}

function toCdp(client: ChromeRemoteInterface.Client): Cdp {
  const send = client.send.bind(client) as (method: string, params: object | undefined) => Promise<object>;
  const cdp = new Cdp(({ id, method, params }) => {
    send(method!, params).then(
      (result) => cdp.receive({ id, result }),
      (error: { response?: CdpMessage['error'] }) =>
        error.response ? cdp.receive({ id, error: error.response }) : cdp.close(),
    );
  });
  // A reply takes a promise's turn to arrive; an event must not overtake it.
  client.on('event', (message) => void Promise.resolve().then(() => cdp.receive(message as CdpMessage)));
  client.on('disconnect', () => cdp.close());
  return cdp;
}

export class AttachedTarget extends EventEmitter<TargetEvents> implements Target {
  readonly isOwned: boolean = false;
  private client: ChromeRemoteInterface.Client | undefined;
  private cdp: Cdp | undefined;
  private isPage = false;
  private exitCode = 0;

  constructor(protected spec: AttachSpec) {
    super();
  }

  async start(): Promise<void> {
    const { client, title, isPage } = await this.connect();
    const cdp = toCdp(client);
    Object.assign(this, { client, cdp, isPage });
    cdp.on('closed', () => void this.beforeExit().then(() => this.emit('exit', this.exitCode)));
    if (isPage) {
      await cdp.send('Page.enable', {});
      for (const source of [runtimeScript(), attachScript(true)])
        await cdp.send('Page.addScriptToEvaluateOnNewDocument', { source });
    } else await this.followNode(cdp);
    await this.announce(cdp, title);
  }

  /** What lets a thread run once it is set up. */
  protected async begin(cdp: Cdp): Promise<void> {
    await cdp.send('Runtime.runIfWaitingForDebugger');
  }

  protected async beforeExit(): Promise<void> {
    // Only a target that started something has anything to clear up.
  }

  private async connect(): Promise<{ client: ChromeRemoteInterface.Client; title: string; isPage: boolean }> {
    const { address: host = '127.0.0.1', port, url = '', waitsForPage, patienceMs = 0 } = this.spec;
    const deadline = performance.now() + patienceMs;
    const { default: connect } = await import('chrome-remote-interface');
    try {
      const list = async (): Promise<ChromeRemoteInterface.Target[]> => {
        const late = new Promise<never>((_, reject) =>
          setTimeout(reject, CONNECT_PATIENCE_MS, new Error('no answer')).unref(),
        );
        return Promise.race([connect.List({ host, port }), late]).catch((error: NodeJS.ErrnoException) => {
          if (!error.code?.startsWith('ECONN') || performance.now() >= deadline) throw error;
          return delay(RETRY_MS).then(list);
        });
      };
      const pageDeadline = deadline + CONNECT_PATIENCE_MS;
      const find = async (): Promise<ChromeRemoteInterface.Target | undefined> => {
        const targets = await list();
        const first = targets.find(
          (target) => target.type === 'node' || (target.type === 'page' && target.url.startsWith(url)),
        );
        return first || !waitsForPage || performance.now() > pageDeadline ? first : delay(POLL_MS).then(find);
      };
      const found = await find();
      if (!found)
        throw new Error(url ? `no page there has the URL ${url}` : 'it has no program or page to debug');
      // The listed address is the program's own view of it, which is wrong behind a tunnel or a container.
      const target = `ws://${host.includes(':') ? `[${host}]` : host}:${port}${new URL(found.webSocketDebuggerUrl).pathname}`;
      const isPage = found.type === 'page';
      return {
        client: await connect({ target, local: true }),
        title: isPage ? found.title || found.url : path.basename(found.title),
        isPage,
      };
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      let cause = message;
      if (code === 'ECONNREFUSED') cause = 'nothing listens there; start Node with --inspect';
      else if (error instanceof SyntaxError || error instanceof TypeError || code?.startsWith('HPE'))
        cause = 'it is not a debug port';
      throw new Error(`cannot attach to ${host}:${port}: ${cause.slice(0, 200)}`, { cause: error });
    }
  }

  private async followNode(cdp: Cdp): Promise<void> {
    // Node waits for its debugger to leave before it exits.
    cdp.on('NodeRuntime.waitingForDisconnect', async () => {
      const reply = await cdp
        .send('Runtime.evaluate', { expression: 'Number(process.exitCode ?? 0)' })
        .catch(ignore);
      // Node may refuse to run any more code.
      this.exitCode = Number(reply?.result.value) || 0;
      await this.detach();
    });
    await cdp.send('NodeRuntime.notifyWhenWaitingForDisconnect', { enabled: true });
    await watchWorkers(
      cdp,
      (worker) => void this.announce(worker.cdp, `worker ${worker.threadId}`).catch(unlessClosed),
      true,
    );
  }

  private async announce(cdp: Cdp, name: string): Promise<void> {
    await cdp.send('Runtime.addBinding', { name: BINDING });
    for (const expression of [runtimeScript(this.isPage ? '' : NODE_MODULES), attachScript(false)]) {
      await cdp.send('Runtime.evaluate', { expression, includeCommandLineAPI: true, silent: true });
    }
    this.emit('thread', {
      cdp,
      name,
      isPage: this.isPage,
      start: async () => {
        await cdp.send('Runtime.enable');

        await this.begin(cdp);
      },
      onRecords: (listener) => cdp.on('Runtime.bindingCalled', (call) => call.name === BINDING && listener()),
    });
  }

  async drainOutput(): Promise<void> {
    // Console calls arrive on the same connection as pauses, so they are in order already.
  }

  signal(name: NodeJS.Signals): void {
    const request = this.isPage
      ? this.cdp?.send('Page.close')
      : this.cdp?.send('Runtime.evaluate', { expression: `process.kill(process.pid, '${name}')` });
    request?.catch(ignore);
  }

  kill(): void {
    this.signal('SIGKILL');
    // Node waits for its debugger to leave even before it kills itself.
    void this.detach();
  }

  async detach(): Promise<void> {
    await this.client?.close();
    if (this.cdp) this.cdp.close();
    else this.emit('exit', this.exitCode);
  }
}
