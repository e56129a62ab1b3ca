// What a module gets as `import.meta.hot`, or as `module.hot`.

export interface Hot {
  /** The same object in each version of the module. */
  readonly data: Record<string, unknown>;
  /** Awaited before this version is unloaded. */
  dispose(callback: (data: Record<string, unknown>) => unknown): void;
  /** Keeps this version loaded. */
  decline(): void;
  /** Does nothing; code that is shared with Vite calls it. */
  accept(): void;
  readonly unloaded: boolean;
  /** Aborted as this version is unloaded. */
  readonly signal: AbortSignal;
}

/** One version of a module. */
export class Lifetime {
  isDeclined = false;
  private isOver = false;
  private controller: AbortController | undefined;
  private readonly disposers: Parameters<Hot['dispose']>[0][] = [];

  constructor(
    private readonly realm: typeof globalThis,
    readonly data: Hot['data'] = new realm.Object() as Hot['data'],
  ) {}

  get hot(): Hot {
    const hot = Object.assign(new this.realm.Object(), {
      data: this.data,
      dispose: (callback: Parameters<Hot['dispose']>[0]): void => {
        if (typeof callback !== 'function') throw new TypeError('hot.dispose needs a function');
        this.disposers.push(callback);
      },
      decline: (): void => void (this.isDeclined = true),
      accept(): void {},
    });
    return Object.defineProperties(hot, {
      unloaded: { get: () => this.isOver },
      signal: { get: () => this.signal },
    }) as Hot;
  }

  private get signal(): AbortSignal {
    this.controller ??= new this.realm.AbortController();
    if (this.isOver) this.controller.abort();
    return this.controller.signal;
  }

  /** Each callback runs once, the latest first. If one throws, a second call goes on with the rest. */
  async end(): Promise<void> {
    this.isOver = true;
    this.controller?.abort();
    for (let dispose; (dispose = this.disposers.pop());) await dispose(this.data);
  }
}
