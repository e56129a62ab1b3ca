// What showing a value needs from the place that the runtime runs in.

export type Brand =
  | 'proxy'
  | 'map'
  | 'set'
  | 'weak'
  | 'date'
  | 'regexp'
  | 'error'
  | 'promise'
  | 'boxed'
  | 'buffer'
  | 'arguments';

export interface Hidden {
  state?: 'pending' | 'fulfilled' | 'rejected';
  /** A promise's result or a proxy's target. */
  value?: unknown;
}

/** Looks at an object without running any of the program's code. */
export interface Introspection {
  brandOf(value: object): Brand | undefined;
  /** Faster than `brandOf`. */
  isProxy?: (value: object) => boolean;
  /** The inside of a promise or proxy, if the host can see it. */
  peek(value: object): Hidden | undefined;
}
