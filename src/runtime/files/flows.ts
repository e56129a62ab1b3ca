// Where the forms of a recorded file take their values from. The instrumenter writes these, and `origin` follows them.

/** Null for a value that is computed, or that cannot be followed. */
export type Flow =
  | null
  /** The value of another site. */
  | ['at', site: number]
  /** Of an assignment: the value of its own site, which comes after its change. */
  | ['after', site: number]
  | ['variable', name: string, scopeStart: number, scopeEnd: number]
  | ['this']
  /** With the value, if it is a primitive that JSON can hold. */
  | ['literal', value?: unknown]
  | ['get', holder: Flow, key: Flow | string]
  /** Some element or entry. */
  | ['item', holder: Flow]
  /** The first of these that has given the value. */
  | ['any', Flow[]]
  | ['await', Flow]
  | ['argument', position: number]
  /** An object or array literal. A part without a name is spread. */
  | ['made', [name: string | null, Flow][]]
  /** That of the call which is this action. */
  | ['result', action: number]
  /** Only an action has this. */
  | ['call', receiver: Flow, name: string, args: Flow[]]
  /** The search itself makes these two: an entry of the record, and a value that is known already. */
  | ['entry', index: number]
  | ['given', value: unknown, Flow];

export interface Flows {
  sites: Record<number, Flow>;
  variables: Record<number, Flow>;
  /** An action is a call, or a change to an object. Its site is the innermost one around it. */
  actions: [site: number, Flow][];
}
