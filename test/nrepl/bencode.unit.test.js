import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BencodeError, Decoder, encode, MAX_BYTES, MAX_DEPTH } from '../../src/nrepl/wire/bencode.ts';

const SEEDED = { seed: 20_240_601, numRuns: 500 };

function decode(...chunks) {
  const messages = [];
  const decoder = new Decoder((message) => messages.push(message));
  for (const chunk of chunks) decoder.push(Buffer.from(chunk));
  return messages;
}

function split(bytes, cuts) {
  const ends = [...cuts.map((cut) => cut % (bytes.length + 1)).toSorted((a, b) => a - b), bytes.length];
  return ends.map((end, index) => bytes.subarray(ends[index - 1] ?? 0, end));
}

const text = fc.string({ unit: 'binary', maxLength: 12 });
const { message } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    text,
    fc.maxSafeInteger(),
    fc.array(tie('value'), { maxLength: 4 }),
    tie('message'),
  ),
  message: fc.dictionary(text, tie('value'), { maxKeys: 4, noNullPrototype: true }),
}));
const cuts = fc.array(fc.nat(), { maxLength: 8 });

test('lengths count UTF-8 bytes, and keys are sorted', () => {
  expect(`${encode({ b: ['é😀', -3], a: {}, absent: undefined, c: true, d: null })}`).toBe(
    'd1:ade1:bl6:é😀i-3ee1:c4:true1:dlee',
  );
});

test('messages survive a round trip, wherever the stream is cut', () => {
  fc.assert(
    fc.property(fc.array(message, { maxLength: 3 }), cuts, (messages, at) => {
      expect(decode(...split(Buffer.concat(messages.map(encode)), at))).toEqual(messages);
    }),
    SEEDED,
  );
});

test('damaged input gives messages or a BencodeError, the same however it is cut', () => {
  const outcome = (chunks) => {
    try {
      return decode(...chunks);
    } catch (error) {
      expect(error).toBeInstanceOf(BencodeError);
      return error.message;
    }
  };
  const byte = fc.oneof(fc.constantFrom(...Buffer.from('deil:-019')), fc.nat(255));
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(2), fc.array(byte, { maxLength: 3 })), { maxLength: 4 });
  fc.assert(
    fc.property(message, edits, cuts, (original, changes, at) => {
      const bytes = [...encode(original)];
      for (const [where, removed, added] of changes)
        bytes.splice(where % (bytes.length + 1), removed, ...added);
      expect(outcome(split(Buffer.from(bytes), at))).toEqual(outcome([bytes]));
    }),
    { ...SEEDED, numRuns: 2000 },
  );
});

test.each([
  'P',
  'l',
  'i',
  '4',
  'e',
  'de\n',
  'di',
  'dl',
  'd1:ae',
  'd1:ax',
  'd1x',
  'd01',
  'd-',
  'd1:aie',
  'd1:ai-e',
  'd1:ai-0',
  'd1:ai00',
  'd1:ai1.',
  `d1:ai${'1'.repeat(21)}`,
])('%j is refused at its last byte', (input) => {
  const decoder = new Decoder(() => {});
  decoder.push(Buffer.from(input.slice(0, -1)));
  expect(() => decoder.push(Buffer.from(input.slice(-1)))).toThrow(BencodeError);
  expect(() => decoder.push(Buffer.from('de'))).toThrow(BencodeError);
});

test('the limit on size holds for each message, and goes by the declared length', () => {
  const largest = encode({ a: 'x'.repeat(MAX_BYTES - 'd1:a16777202:e'.length) });
  expect(largest.length).toBe(MAX_BYTES);
  expect(decode(largest, largest)).toHaveLength(2);
  expect(() => decode(`d1:a${MAX_BYTES}:`)).toThrow('larger than 16 MiB');
  expect(() => decode(largest.subarray(0, -1), '0:')).toThrow('larger than 16 MiB');
});

test('the limit on depth', () => {
  const nested = (depth) => `d1:a${'l'.repeat(depth - 1)}${'e'.repeat(depth)}`;
  expect(decode(nested(MAX_DEPTH))).toHaveLength(1);
  expect(() => decode(nested(MAX_DEPTH + 1))).toThrow('more than 64 levels deep');
});

test('__proto__ is a key like any other', () => {
  const [decoded] = decode('d9:__proto__d2:op4:evalee');
  expect(Object.keys(decoded)).toEqual(['__proto__']);
  expect(decoded.op).toBeUndefined();
});

test('a large message in small pieces is not read again for each', () => {
  // Reading it again would copy 500 GB, and so outlast the test.
  const bytes = encode({ a: 'x'.repeat(8_000_000) });
  const messages = [];
  const decoder = new Decoder((each) => messages.push(each));
  for (let at = 0; at < bytes.length; at += 64) decoder.push(bytes.subarray(at, at + 64));
  expect(messages[0].a).toHaveLength(8_000_000);
});
