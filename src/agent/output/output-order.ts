// Keeps the program's own output in order with the stops and traces that travel another way.
import process from 'node:process';

type Method = (...args: unknown[]) => unknown;

/** Node queues what a full pipe will not take, and a paused program cannot drain its queue. */
export function writeSynchronously(): void {
  for (const stream of [process.stdout, process.stderr]) {
    (stream as { _handle?: { setBlocking?(blocking: boolean): void } })._handle?.setBlocking?.(true);
  }
}

/** `around` may change the arguments before it calls. */
export function wrapMethod(
  holder: object,
  key: PropertyKey,
  around: (call: () => unknown, args: unknown[]) => unknown,
): void {
  const method = Reflect.get(holder, key) as Method | undefined;
  if (!method) return;
  const value: Method = function (this: unknown, ...args) {
    return around(() => Reflect.apply(method, this, args), args);
  };
  Reflect.defineProperty(holder, key, { value, writable: true, configurable: true });
}

export function beforeEachWrite(flush: () => void): void {
  for (const stream of [process.stdout, process.stderr])
    for (const name of ['_write', '_writev'])
      wrapMethod(stream, name, (write) => {
        flush();
        return write();
      });
}
