// Keeps the program's own output in order with the stops and traces that travel another way.
import process from 'node:process';

type Write = (...args: unknown[]) => unknown;

/** Node queues what a full pipe will not take, and a paused program cannot drain its queue. */
export function writeSynchronously(): void {
  for (const stream of [process.stdout, process.stderr]) {
    (stream as { _handle?: { setBlocking?(blocking: boolean): void } })._handle?.setBlocking?.(true);
  }
}

export function beforeEachWrite(flush: () => void): void {
  for (const stream of [process.stdout, process.stderr]) {
    for (const name of ['_write', '_writev']) {
      const write = Reflect.get(stream, name) as Write | undefined;
      if (!write) continue;
      const value: Write = function (this: unknown, ...args) {
        flush();
        return Reflect.apply(write, this, args);
      };
      Reflect.defineProperty(stream, name, { value, writable: true, configurable: true });
    }
  }
}
