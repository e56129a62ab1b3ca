// The names that completion offers, found without running any of the program's code.
import { PREFIX } from '../contract.js';
import { signatureAt } from '../files/source-text.js';
import type { Introspection } from './introspection.js';
import { descriptorOf, isObject, isTypedArray, ownDescriptor, prototypeChain } from './reflect.js';
import { unguarded } from './stand-ins.js';

export interface NameCandidate {
  name: string;
  kind: 'function' | 'method' | 'class' | 'variable' | 'property' | 'getter' | 'module' | 'file' | 'folder';
  signature?: string;
}

/** The platform's own getters on the global object, which only hand out what is there. */
const PLATFORM_GETTERS = new Set([
  'process',
  'Buffer',
  'performance',
  'crypto',
  'window',
  'document',
  'navigator',
]);
const IS_NAME = /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u;
const MAX_CANDIDATES = 1000;

/** 0 for a prefix; 1 for one in another case; 2 for the starts of its words, as `gEB` of `getElementById`; then any letters in order. */
export function matchRank(typed: string, name: string): number | undefined {
  if (name.startsWith(typed)) return 0;
  const [wanted, lower] = [typed.toLowerCase(), name.toLowerCase()];
  if (lower.startsWith(wanted)) return 1;
  if (wanted[0] !== lower[0]) return undefined;
  let [at, rank] = [1, 2];
  for (const char of typed.slice(1)) {
    const exact = name.indexOf(char, at);
    const found = char !== char.toLowerCase() && exact >= 0 ? exact : lower.indexOf(char.toLowerCase(), at);
    if (found < 0) return undefined;
    if (found > at && name[found] === lower[found] && !/[_$-]/.test(name[found - 1]!)) rank = 3;
    at = found + 1;
  }
  return rank;
}

/** The best matches first. Loose ones are offered only if nothing matches better. */
export function matching<Item extends { name: string }>(typed: string, items: Item[]): Item[] {
  const seen = new Set<string>();
  const ranks: Item[][] = [[], [], [], []];
  for (const item of items) {
    const rank = seen.has(item.name) ? undefined : matchRank(typed, item.name);
    if (rank === undefined) continue;
    seen.add(item.name);
    ranks[rank]!.push(item);
  }
  const close = [
    ...ranks[0]!,
    ...(ranks[0]!.length > 0 && typed === typed.toLowerCase() ? [] : [...ranks[1]!, ...ranks[2]!]),
  ];
  return (close.length > 0 ? close : ranks[3]!).slice(0, MAX_CANDIDATES);
}

export class Members {
  constructor(
    private readonly host: Introspection,
    private readonly global: () => typeof globalThis,
    private readonly functionText: (fn: unknown) => string,
  ) {}

  describe(name: string, value: unknown, isMember: boolean): NameCandidate {
    if (typeof value !== 'function' || this.host.kindOf(value) === 'proxy')
      return { name, kind: isMember ? 'property' : 'variable' };
    const text = this.functionText(value);
    const isClass = /^class\b/.test(text) || (/^[A-Z]/.test(name) && Object.hasOwn(value, 'prototype'));
    return {
      name,
      kind: isClass ? 'class' : isMember ? 'method' : 'function',
      signature: signatureAt(text, 0),
    };
  }

  /** Undefined if there is no such member, or a getter or a proxy is in the way. */
  follow(root: unknown, keys: string[]): { value: unknown } | undefined {
    let value = root;
    for (const key of keys) {
      const found = this.holdersOf(value).find((holder) => ownDescriptor(holder, key));
      const descriptor = found && ownDescriptor(found, key);
      if (!descriptor || descriptor === 'uninitialized') return undefined;
      if (descriptor.get && !(value === this.global() && PLATFORM_GETTERS.has(key))) return undefined;
      value = descriptor.get ? Reflect.get(value as object, key) : descriptor.value;
    }
    return { value };
  }

  of(value: unknown, typed: string): NameCandidate[] {
    const holders = this.holdersOf(value);
    const length = isObject(value) && holders[0] && descriptorOf(holders[0], 'length')?.value;
    const isLong = typeof value === 'string' || length > 10_000 || (isObject(value) && isTypedArray(value));
    const members = holders.flatMap((holder, index) =>
      (isLong && index === 0 ? ['length'] : Object.getOwnPropertyNames(holder)).map((name) => ({
        name,
        holder,
      })),
    );
    const isGlobal = value === this.global();
    return matching(typed, members)
      .filter(({ name }) => IS_NAME.test(name) && !name.startsWith(PREFIX) && !/^__\w+__$/.test(name))
      .map(({ name, holder }) => {
        const descriptor = name === 'stack' ? undefined : ownDescriptor(holder, name);
        if (typeof descriptor !== 'object') return { name, kind: 'property' };
        if (descriptor.get) return { name, kind: isGlobal ? 'variable' : 'getter' };
        return this.describe(name, descriptor.value, !isGlobal);
      });
  }

  /** What may follow `root.key.key.`. */
  under(root: unknown, keys: string[], typed: string): NameCandidate[] {
    return this.of(this.follow(root, keys)?.value, typed);
  }

  isGlobal(name: string): boolean {
    return Object.hasOwn(this.global(), name);
  }

  ofGlobal(keys: string[], typed: string): NameCandidate[] {
    return this.under(this.global(), keys, typed);
  }

  private holdersOf(value: unknown): object[] {
    if (value === null || value === undefined) return [];
    return [
      ...prototypeChain(
        isObject(value) ? unguarded(value) : (this.global().Object(value) as object),
        this.host,
      ),
    ];
  }
}
