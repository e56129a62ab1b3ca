// What users' middleware is written against. All of it is exported from `cidre/nrepl`.

/** What a request can hold. Clients send an empty list for nil. */
export type Value = string | number | Value[] | { [key: string]: Value | undefined };

export interface Message {
  readonly op?: string;
  readonly [key: string]: Value | undefined;
}

/** `id` and `session` are added. Booleans and fractions go as strings, and undefined keys are left out. */
export interface Reply {
  status?: string[];
  [key: string]: unknown;
}

export type ArgumentType = 'string' | 'integer' | 'flag' | 'list' | 'dictionary' | 'any';

/** An argument's documentation. Without a type, the argument is a string. */
export type Argument = string | { type: ArgumentType; doc: string };

export interface OpDescriptor {
  doc: string;
  requires?: Record<string, Argument>;
  optional?: Record<string, Argument>;
  returns?: Record<string, string>;
}

export interface Descriptor {
  name: string;
  /** Ops, or names of middleware, that must see a request before this middleware does. */
  requires?: string[];
  /** Those that must see it afterwards. */
  expects?: string[];
}

export interface Request {
  /** In an op, the documented arguments have been checked, and a flag is 1 or absent. */
  readonly message: Message;
  /** Lasts as long as the request's session. Each middleware has its own. */
  readonly state: Map<string, unknown>;
  reply(reply: Reply): void;
  /**
   * Evaluates in the program, in the session's turn, and gives the printed value. Output goes to the client.
   * Rejects if the code throws or is interrupted.
   */
  evaluate(code: string, options?: { ns?: string }): Promise<string>;
}

export interface Op extends OpDescriptor {
  /** The result is sent with `done`. Without a result, the op must have replied `done` itself. */
  handle(request: Request): Reply | void | Promise<Reply | void>;
}

/** Passes the request on, or another message in its place. `change` maps each reply on its way back. */
export type Next = (message?: Message, change?: (reply: Reply) => Reply) => Promise<void>;

export interface Middleware extends Descriptor {
  handles?: Record<string, Op>;
  /** Sees each request that gets this far. It must call `next`, or reply `done`. */
  wrap?(request: Request, next: Next): void | Promise<void>;
}
