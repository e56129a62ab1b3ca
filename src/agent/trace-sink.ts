// Writes trace records from inside the program when no debugger is present.
import fs from 'node:fs';
import { displayPath } from '../loader/paths.js';
import { streamId, writeAll } from '../loader/streams.js';
import { traceLine, type TraceRecord } from '../runtime/trace-record.js';
import type { TraceSettings } from './contract.js';

const { openSync } = fs;

function open({ output, stderrId, spool }: TraceSettings): number | undefined {
  // A parent that captures its child's stderr must not find traces in it.
  const file = output ?? (stderrId && stderrId !== streamId(2) ? spool : undefined);
  try {
    return file ? openSync(file, 'a') : 2;
  } catch {
    // The launcher, and its spool, are gone.
    return undefined;
  }
}

export function traceSink(settings: TraceSettings, cwd: string): (record: TraceRecord) => void {
  let fd = open(settings);
  const shownPaths = new Map<string, string>();
  return (record) => {
    if (fd === undefined) return;
    if (!shownPaths.has(record.file)) shownPaths.set(record.file, displayPath(record.file, cwd));
    record.file = shownPaths.get(record.file)!;
    const line = settings.json ? JSON.stringify({ event: 'trace', ...record }) : traceLine(record);
    if (!writeAll(fd, `${line}\n`)) fd = undefined;
  };
}
