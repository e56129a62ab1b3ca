// The server's own form of middleware, which reaches further than users' does.
import type { DescribedLayer, Exchange } from './exchange.js';
import type { Argument, OpDescriptor, Reply } from './types.js';
import type { BencodeValue, Dictionary } from './wire/bencode.js';

type Answer = Reply | void | Promise<Reply | void>;

export interface Handler extends OpDescriptor {
  isAlias?: boolean;
  /** `given` holds the checked arguments. The result is sent with `done`. */
  run(given: Dictionary, exchange: Exchange): Answer;
}

export interface Layer extends DescribedLayer {
  handles: Record<string, Handler>;
  wrap?(exchange: Exchange, next: (exchange: Exchange) => Promise<void>): Promise<void>;
}

interface Types {
  string: string;
  integer: number;
  flag: 1;
  list: BencodeValue[];
  dictionary: Dictionary;
  any: BencodeValue;
}
type Arguments = Record<string, Argument>;
type Given<Spec> = {
  [Name in keyof Spec]: Spec[Name] extends { type: infer Type extends keyof Types } ? Types[Type] : string;
};

/** Gives `run` the types that the descriptor states. */
export function op<const Needed extends Arguments = {}, const Optional extends Arguments = {}>(handler: {
  doc: string;
  requires?: Needed;
  optional?: Optional;
  returns?: Record<string, string>;
  run(given: Given<Needed> & Partial<Given<Optional>>, exchange: Exchange): Answer;
}): Handler {
  return handler as unknown as Handler;
}

/** cider-nrepl's ops go by two names. */
export function withCiderNames(handles: Record<string, Handler>): Record<string, Handler> {
  const aliases = Object.entries(handles).map(([name, each]) => [
    `cider/${name}`,
    { ...each, isAlias: true },
  ]);
  return { ...handles, ...Object.fromEntries(aliases) };
}
