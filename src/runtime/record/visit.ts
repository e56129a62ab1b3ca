import type { LoadedFile } from '../files/loaded-files.js';
import type { Site } from '../files/source-file.js';

/** A call, as far as the record needs it. */
export class Visit {
  /** How many async calls the chain of callers has. */
  readonly awaits: number;
  readonly sites: Site[];
  /** Its file is recorded, and not traced. */
  readonly isQuiet: boolean;

  constructor(
    readonly file: LoadedFile,
    readonly parent: Visit | undefined,
    /** The caller's latest site as this call began. */
    readonly from: number,
    /** The index of its first entry, or one before that. */
    readonly first: number,
    canSuspend: boolean,
  ) {
    this.sites = file.table.sites;
    this.isQuiet = file.isRecorded && !file.traced;
    this.awaits = (parent?.awaits ?? 0) + Number(canSuspend);
  }
}
