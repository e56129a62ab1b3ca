// Fetches what a thread reports without stopping: trace lines, the late results of evaluations, and lit values.
import type { EventEmitter } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import type { Situation } from '../runtime/control.js';
import type { LateRecord, LogRecord, TraceRecord } from '../runtime/tracing/trace-record.js';
import { unlessClosed } from '../target/cdp.js';
import type { LightValue } from './lights.js';
import type { ThreadParts } from './thread-parts.js';

const LIGHT_INTERVAL_MS = 100;

export interface ReportEvents {
  records: [(TraceRecord | LogRecord)[]];
  late: [LateRecord];
  lights: [LightValue[]];
  problem: [Error];
}

type ReportingThread = Pick<ThreadParts, 'remote' | 'scripts' | 'context'> &
  Pick<EventEmitter<ReportEvents>, 'emit'>;

export class Reports {
  private isPollingLights = false;

  constructor(private readonly thread: ReportingThread) {}

  async fetchRecords(): Promise<void> {
    const { thread } = this;
    const records = await thread.remote.call('takeRecords');
    await thread.context.drainOutput();
    this.announceRecords(records);
    if (!this.isPollingLights)
      this.pollLights()
        .catch(unlessClosed)
        .catch((error: Error) => thread.emit('problem', error));
  }

  announceRecords(reports: Situation['records']): void {
    const records = reports.filter((report) => report.kind !== 'late');
    if (records.length > 0) this.thread.emit('records', records);
    for (const report of reports) if (report.kind === 'late') this.thread.emit('late', report);
  }

  /** The program says only when its lights begin to change. */
  private async pollLights(): Promise<void> {
    this.isPollingLights = true;
    try {
      while (await this.fetchLights(true)) await delay(LIGHT_INTERVAL_MS);
    } finally {
      this.isPollingLights = false;
    }
  }

  /** False if nothing has changed. */
  async fetchLights(isPolling = false): Promise<boolean> {
    const updates = await this.thread.remote.call('takeLights', isPolling);
    await this.announceLights(updates);
    return updates.length > 0;
  }

  async announceLights(updates: Situation['lights']): Promise<void> {
    const values: LightValue[] = [];
    for (const { key, ...rest } of updates)
      values.push({ table: (await this.thread.scripts.file(key))!.table, ...rest });
    if (values.length > 0) this.thread.emit('lights', values);
  }
}
