// What the record needs to know of this thread's memory.
import process from 'node:process';
import v8 from 'node:v8';
import vm from 'node:vm';
import { resourceLimits } from 'node:worker_threads';
import type { Memory } from '../runtime/record/memory-guard.js';

type Collect = (options?: { type: 'minor' }) => void;

const MIB = 2 ** 20;
const SAFE_SHARE = 0.7;

/** V8's own figure includes the young generation, which is most of a small heap. */
function heapLimit(): number {
  const flags = `${process.env.NODE_OPTIONS ?? ''} ${process.execArgv.join(' ')}`;
  const asked = [...flags.matchAll(/--max[-_]old[-_]space[-_]size[= ](\d+)/g)].at(-1)?.[1];
  const mib = Number(asked) || resourceLimits.maxOldGenerationSizeMb || Infinity;
  return Math.min(mib * MIB, v8.getHeapStatistics().heap_size_limit);
}

/** Only a realm that is made while the flag is on gets `gc`. */
function collector(): Collect {
  const exposed = vm.runInNewContext('globalThis.gc') as Collect | undefined;
  if (exposed) return exposed;
  v8.setFlagsFromString('--expose-gc');
  try {
    return vm.runInNewContext('gc') as Collect;
  } finally {
    v8.setFlagsFromString('--no-expose-gc');
  }
}

export function nodeMemory(): Memory {
  let collect: Collect | undefined;
  return {
    heapCeiling: heapLimit() * SAFE_SHARE,
    heapUsed: () => v8.getHeapStatistics().used_heap_size,
    used() {
      const { used_heap_size: heap, external_memory: buffers } = v8.getHeapStatistics();
      return heap + buffers;
    },
    collect() {
      (collect ??= collector())();
      // V8 frees the buffers in the background, and waits for that only as the next collection begins.
      collect({ type: 'minor' });
    },
  };
}
