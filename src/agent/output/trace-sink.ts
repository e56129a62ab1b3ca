// Writes trace records from inside the program when no debugger is present.
import fs from 'node:fs';
import { displayPath } from '../../project/paths.js';
import { oneLineJson, traceLine, type TraceRecord, visible } from '../../runtime/tracing/trace-record.js';
import { ignore } from '../../system/log.js';
import { streamId } from '../../system/streams.js';
import type { TraceSettings } from '../contract.js';
import { LineWriter } from './line-writer.js';

const { openSync } = fs;
const MAX_KEPT_DEPTH = 100;

function open({ output, stderrId, spool }: TraceSettings): number | undefined {
  // A parent that captures its child's stderr must not find traces in it.
  const file = output ?? (stderrId && stderrId !== streamId(2) ? spool : undefined);
  try {
    return file ? openSync(file, 'a') : 2;
  } catch (error) {
    // The launcher, and its spool, are gone.
    return ignore(error);
  }
}

export class TraceSink {
  private readonly writer: LineWriter | undefined;
  /** The start of each place's line, by depth. */
  private readonly heads = new Map<TraceRecord, string[]>();

  /** `share` hands a buffer to a thread that empties it. Without one, nothing is buffered. */
  constructor(
    private readonly settings: TraceSettings,
    private readonly cwd: string,
    share?: (buffer: SharedArrayBuffer, fd: number) => void,
  ) {
    const fd = open(settings);
    this.writer = fd === undefined ? undefined : new LineWriter(fd, share);
  }

  write(record: TraceRecord): void {
    this.writer?.write(`${this.line(record)}\n`);
  }

  writeValue(place: TraceRecord, depth: number, value: string): void {
    const { json } = this.settings;
    let heads = this.heads.get(place);
    if (!heads) this.heads.set(place, (heads = []));
    let head = heads[depth];
    if (head === undefined) {
      const empty = this.line({ ...place, depth, value: '' });
      head = json ? empty.slice(0, -'""}'.length) : empty;
      if (depth < MAX_KEPT_DEPTH) heads[depth] = head;
    }
    this.writer?.write(json ? `${head}${oneLineJson(value)}}\n` : `${head}${visible(value)}\n`);
  }

  flush(): void {
    this.writer?.flush();
  }

  /** Nothing would write what is buffered from here on. */
  stopBuffering(): void {
    this.writer?.stopBuffering();
  }

  private line(record: TraceRecord): string {
    const shown = { ...record, file: displayPath(record.file, this.cwd) };
    return this.settings.json ? oneLineJson({ event: 'trace', ...shown }) : traceLine(shown);
  }
}
