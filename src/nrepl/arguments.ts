// Checks a request against its op's descriptor.
import { Refusal } from './failures.js';
import type { ArgumentType, Message, OpDescriptor } from './types.js';
import type { BencodeValue, Dictionary } from './wire/bencode.js';

const WRONG = Symbol('wrong');

/** Conjure still sends these. */
const OLDER_NAMES = new Map([
  ['sym', 'symbol'],
  ['prefix', 'symbol'],
]);

const READERS: Record<ArgumentType, (value: BencodeValue) => BencodeValue | undefined | typeof WRONG> = {
  string: (value) => (typeof value === 'string' ? value : WRONG),
  integer: (value) => (typeof value !== 'object' && /^-?\d{1,15}$/.test(`${value}`) ? Number(value) : WRONG),
  flag: (value) => (value === 'false' || value === 'nil' || value === 0 ? undefined : 1),
  list: (value) => (Array.isArray(value) ? value : WRONG),
  dictionary: (value) => (typeof value === 'object' && !Array.isArray(value) ? value : WRONG),
  any: (value) => value,
};

export const ARGUMENT_TYPES = Object.keys(READERS);

/** Bencode has no nil, so clients send the empty list. */
export function withoutNil(value: BencodeValue | undefined): BencodeValue | undefined {
  return Array.isArray(value) && value.length === 0 ? undefined : value;
}

/** The statuses follow the pattern of nREPL's `no-code` and `unknown-code-type`. */
export function checkArguments({ requires = {}, optional = {} }: OpDescriptor, message: Message): Dictionary {
  const given: Dictionary = {};
  for (const [name, argument] of Object.entries({ ...optional, ...requires })) {
    const type = typeof argument === 'string' ? 'string' : argument.type;
    const key = [name, OLDER_NAMES.get(name)].find((each) => each && Object.hasOwn(message, each));
    const sent = key ? message[key] : undefined;
    const value = type === 'list' ? sent : withoutNil(sent);
    if (value === undefined && Object.hasOwn(requires, name))
      throw new Refusal(`no-${name}`, `${message.op} needs "${name}"`);
    const read = value === undefined ? undefined : READERS[type](value);
    if (read === WRONG)
      throw new Refusal(
        `unknown-${name}-type`,
        `"${name}" must be ${type === 'integer' ? 'an' : 'a'} ${type}`,
      );
    given[name] = read;
  }
  return given;
}
