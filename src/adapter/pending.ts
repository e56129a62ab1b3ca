/** A handler's answer that may take for ever. The requests behind it are served in the meantime. */
export class Pending<Body extends object = object> {
  private readonly controller = new AbortController();
  readonly body: Promise<Body>;

  /** `signal` aborts when the client cancels the request. */
  constructor(work: (signal: AbortSignal) => Promise<Body>) {
    this.body = work(this.controller.signal);
  }

  cancel(): void {
    this.controller.abort();
  }
}
