// Bencode, as nREPL uses it: each message is a dictionary, and strings are UTF-8.

/** What a message can hold. */
export type BencodeValue = string | number | BencodeValue[] | Dictionary;
export interface Dictionary {
  [key: string]: BencodeValue | undefined;
}

export const MAX_BYTES = 16 * 1024 * 1024;
export const MAX_DEPTH = 64;

/** The input is not bencode, or exceeds a limit. Nothing after it can be trusted. */
export class BencodeError extends Error {}

function write(value: unknown, parts: string[], depth: number): void {
  // Bencode has no booleans and no fractions.
  if (typeof value === 'bigint' || Number.isSafeInteger(value)) parts.push(`i${value}e`);
  else if (['string', 'number', 'boolean'].includes(typeof value))
    parts.push(`${Buffer.byteLength(String(value))}:${value}`);
  else if (value === null || value === undefined) parts.push('le');
  else if (typeof value !== 'object') throw new BencodeError(`a message cannot hold a ${typeof value}`);
  else if (depth >= MAX_DEPTH) throw new BencodeError(`a message is more than ${MAX_DEPTH} levels deep`);
  else if (Array.isArray(value)) {
    parts.push('l');
    for (const item of value) write(item, parts, depth + 1);
    parts.push('e');
  } else {
    const entries = Object.entries(value)
      .filter(([, item]) => item !== undefined)
      .map(([key, item]) => ({ key, item: item as unknown, bytes: Buffer.from(key) }))
      .toSorted((a, b) => a.bytes.compare(b.bytes));
    parts.push('d');
    for (const { key, item, bytes } of entries) {
      parts.push(`${bytes.length}:${key}`);
      write(item, parts, depth + 1);
    }
    parts.push('e');
  }
}

/** Keys whose value is undefined are left out, and null is the empty list, as in nREPL. */
export function encode(message: object): Buffer {
  const parts: string[] = [];
  write(message, parts, 0);
  return Buffer.from(parts.join(''));
}

const codeOf = (character: string): number => character.charCodeAt(0);
const COLON = codeOf(':');
const MINUS = codeOf('-');
const ZERO = codeOf('0');
const NINE = codeOf('9');
const DICTIONARY = codeOf('d');
const END = codeOf('e');
const INTEGER = codeOf('i');
const LIST = codeOf('l');
/** The length of the longest 64-bit integer, with its sign. */
const MAX_DIGITS = 20;

interface Container {
  value: BencodeValue[] | Dictionary;
  /** In a dictionary: the key that waits for its value. */
  key?: string;
}

/** Reads messages from chunks that may be cut anywhere. It looks at each byte once. */
export class Decoder {
  private readonly open: Container[] = [];
  private reading: 'value' | 'integer' | 'length' | 'string' = 'value';
  private digits = '';
  private pieces: Buffer[] = [];
  /** The bytes that the current string still lacks. */
  private missing = 0;
  /** The size of the current message so far, with all of the current string. */
  private size = 0;
  private failure: BencodeError | undefined;

  constructor(
    private readonly onMessage: (message: Dictionary) => void,
    private readonly maxBytes: number = MAX_BYTES,
  ) {}

  /** Throws at the first malformed byte, after delivering the messages before it, and from then on. */
  push(chunk: Buffer): void {
    if (this.failure) throw this.failure;
    for (let at = 0; at < chunk.length;) {
      if (this.reading === 'string') {
        const piece = chunk.subarray(at, at + this.missing);
        at += piece.length;
        this.missing -= piece.length;
        this.pieces.push(piece);
        if (this.missing === 0) this.endString();
        continue;
      }
      const byte = chunk[at++]!;
      this.grow(1);
      if (this.reading === 'value') this.begin(byte);
      else if (this.reading === 'integer') this.readInteger(byte);
      else this.readLength(byte);
    }
  }

  private fail(reason: string): never {
    this.failure = new BencodeError(reason);
    throw this.failure;
  }

  private unexpected(byte: number, expected: string): never {
    const shown = byte > 32 && byte < 127 ? `"${String.fromCharCode(byte)}"` : `byte ${byte}`;
    this.fail(`not bencode: expected ${expected}, but got ${shown}`);
  }

  private grow(bytes: number): void {
    this.size += bytes;
    if (this.size > this.maxBytes) this.fail(`a message is larger than ${this.maxBytes / 2 ** 20} MiB`);
  }

  private begin(byte: number): void {
    const parent = this.open.at(-1);
    if (!parent && byte !== DICTIONARY) this.unexpected(byte, 'a dictionary');
    this.digits = '';
    if (byte === END && parent?.key === undefined) this.add(this.open.pop()!.value);
    else if (byte >= ZERO && byte <= NINE) {
      this.reading = 'length';
      this.readLength(byte);
    } else if (parent && parent.key === undefined && !Array.isArray(parent.value))
      this.unexpected(byte, 'a key');
    else if (byte === INTEGER) this.reading = 'integer';
    else if (byte !== LIST && byte !== DICTIONARY) this.unexpected(byte, 'a value');
    else if (this.open.length >= MAX_DEPTH) this.fail(`a message is more than ${MAX_DEPTH} levels deep`);
    else this.open.push({ value: byte === LIST ? [] : {} });
  }

  private addDigit(byte: number): void {
    if (byte < ZERO || byte > NINE) this.unexpected(byte, 'a digit');
    if (this.digits === '0' || (this.digits === '-' && byte === ZERO))
      this.fail('not bencode: a number has a leading zero');
    if (this.digits.length >= MAX_DIGITS) this.fail('a number is too long');
    this.digits += byte - ZERO;
  }

  private readInteger(byte: number): void {
    if (byte === MINUS && this.digits === '') this.digits = '-';
    else if (byte === END && this.digits !== '' && this.digits !== '-') this.add(Number(this.digits));
    else this.addDigit(byte);
  }

  private readLength(byte: number): void {
    if (byte !== COLON) return this.addDigit(byte);
    this.missing = Number(this.digits);
    this.grow(this.missing);
    this.reading = 'string';
    if (this.missing === 0) this.endString();
  }

  private endString(): void {
    const { pieces } = this;
    this.pieces = [];
    this.add((pieces.length === 1 ? pieces[0]! : Buffer.concat(pieces)).toString());
  }

  private add(value: BencodeValue): void {
    this.reading = 'value';
    const parent = this.open.at(-1);
    if (!parent) {
      this.size = 0;
      this.onMessage(value as Dictionary);
    } else if (Array.isArray(parent.value)) parent.value.push(value);
    else if (parent.key === undefined) parent.key = value as string;
    else {
      // Assigning `__proto__` would change the prototype instead.
      const property = { value, enumerable: true, writable: true, configurable: true };
      Object.defineProperty(parent.value, parent.key, property);
      parent.key = undefined;
    }
  }
}
