// The objects of the latest log messages, which an editor's console can open.
import { isObject } from '../values/reflect.js';

const KEPT = 500;

export class LoggedValues {
  private readonly kept = new Map<number, unknown>();
  private last = 0;

  /** Gives a number for them, unless none is an object. Several are opened as a list. */
  keep(values: unknown[]): number | undefined {
    const objects = values.filter(isObject);
    if (objects.length === 0) return undefined;
    this.kept.set(++this.last, objects.length === 1 ? objects[0] : objects);
    this.kept.delete(this.last - KEPT);
    return this.last;
  }

  get(id: number): unknown {
    if (!this.kept.has(id)) throw new Error(`only the objects of the last ${KEPT} messages are kept`);
    return this.kept.get(id);
  }
}
