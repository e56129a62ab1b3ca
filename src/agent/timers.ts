// Makes time at a stop not count for timers: a test's time-out does not fire, and timers keep their order.
import timers from 'node:timers';
import { ignore } from '../system/log.js';
import { ownInspector } from './values/own-inspector.js';

/** Node keeps a ring of timers for each duration. A timer that is found not to be due is queued again. */
interface Ring {
  _idleNext: Ring & { _idleStart: number };
}

const { setTimeout, clearTimeout } = timers;
const { bigint: hrtime } = process.hrtime;
const clock = (): number => Number(hrtime() / 1_000_000n);
/** The time on `clock` from which timers count. */
let clockStart = 0;
let rings: Record<string, Ring> | null | undefined;

/** The table is private to Node, so it is read from the scope of a timer's method. */
function findRings(realm: object): Record<string, Ring> | null {
  const timer = setTimeout(() => {}, 0);
  clearTimeout(timer);
  clockStart = clock() - (timer as unknown as Ring['_idleNext'])._idleStart;
  const inspector = ownInspector(realm);
  return inspector.briefly(() => {
    const scopes = inspector
      .properties(inspector.remote(timer.refresh))
      .internalProperties?.find(({ name }) => name === '[[Scopes]]');
    const [module] = inspector.properties(scopes!.value!).result;
    const table = inspector.properties(module!.value!).result.find(({ name }) => name === 'timerListMap');
    return table ? (inspector.local(table.value!) as Record<string, Ring>) : null;
  });
}

export function postponeTimers(realm: object, milliseconds: number): void {
  try {
    if (rings === undefined) rings = findRings(realm);
  } catch (error) {
    // A Node that keeps its timers another way lets them run on.
    ignore(error);
    rings = null;
  }
  // A timer that an evaluation has set counts from now, having seen only a part of the stop.
  const now = clock() - clockStart;
  for (const ring of Object.values(rings ?? {})) {
    for (let timer = ring._idleNext; timer !== ring; timer = timer._idleNext)
      timer._idleStart = Math.min(timer._idleStart + milliseconds, now);
  }
}
