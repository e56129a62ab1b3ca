// What showing a value needs from the place that the runtime runs in.

export type BuiltInKind =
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

export type Field = [name: string, value: unknown];

/** What an instance of one of the platform's classes holds, such as a `URL` or a socket. */
export interface Contents {
  fields: Field[];
  /** Of a collection such as `Headers`. A name may repeat. */
  entries?: Field[];
  /** More fields, for when it is opened. */
  details?: () => Field[];
  /** Its own keys that are the platform's business, which a line leaves out. So it does all symbols. */
  internalKeys?: RegExp;
  /** The prototype of the platform's class. */
  base?: object;
}

/** Gives undefined for an object that only looks like an instance. */
export type ContentReader = (object: object) => Contents | undefined;

/** Looks at an object without running any of the program's code. */
export interface Introspection {
  kindOf(value: object): BuiltInKind | undefined;
  /** Faster than `brandOf`. */
  isProxy?: (value: object) => boolean;
  /** The inside of a promise or proxy, if the host can see it. */
  peek(value: object): Hidden | undefined;
  /** For the objects that have this prototype, if it leads to one of the platform's classes. */
  contentReaderOf?: (prototype: object) => ContentReader | undefined;
  /** Without those that `base` and the classes above it declare. */
  privateFields?: (object: object, base?: object) => Field[];
  /** Gives undefined if `work` throws, takes too long, or is about to have a side effect. */
  withoutEffects?: <Result>(work: () => Result, milliseconds: number) => Result | undefined;
}
