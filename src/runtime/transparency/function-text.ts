// Makes `Function.prototype.toString` give an instrumented function as it was written.
import { SOURCE_TEXT_TAG } from '../contract.js';
import type { Files } from '../files/loaded-files.js';

const TAG_ROOM = 60;

const { toString: nativeText } = Function.prototype;

export function textAsWritten(fn: unknown, files: Files, native = nativeText): string {
  const text = Reflect.apply(native, fn, []) as string;
  const [, key = '', start, end] = SOURCE_TEXT_TAG.exec(text.slice(-TAG_ROOM)) ?? [];
  return files.get(key)?.table.asRun.source.slice(Number(start), Number(end)) ?? text;
}

export function installFunctionText(functionPrototype: { toString(): string }, files: Files): void {
  const native = functionPrototype.toString;
  // A method, because the built-in has no `prototype` and is no constructor.
  const { toString } = {
    toString(this: unknown): string {
      return textAsWritten(this === toString ? native : this, files, native);
    },
  };
  Reflect.setPrototypeOf(toString, functionPrototype);
  Reflect.defineProperty(functionPrototype, 'toString', { value: toString });
}
