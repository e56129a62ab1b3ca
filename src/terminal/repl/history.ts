// What was typed, kept across runs. docs/reference/repl.md gives the format, which every later release must read.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { ignore } from '../../system/log.js';
import { remember } from '../input/editor.js';

const FORMAT = 'cidre-history';
const VERSION = 1;
const HEADER = `${JSON.stringify({ format: FORMAT, version: VERSION })}\n`;
const KEPT_ENTRIES = 1000;
const KEPT_BYTES = 1 << 19;
/** Twice what is kept, so that the file is seldom rewritten. */
const MAX_BYTES = 2 * KEPT_BYTES;
const MAX_ENTRY_BYTES = 1 << 16;
const HEADER_BYTES = 1024;
const STALE_MS = 60_000;
const OWNER_ONLY = 0o600;

/** Undefined if the history is not to be kept. */
export function historyFile(env = process.env, platform = process.platform): string | undefined {
  const { CIDRE_HISTORY, LOCALAPPDATA, XDG_STATE_HOME } = env;
  if (CIDRE_HISTORY === '' || CIDRE_HISTORY === 'off') return undefined;
  if (CIDRE_HISTORY) return path.resolve(CIDRE_HISTORY);
  let folder: string;
  if (XDG_STATE_HOME && path.isAbsolute(XDG_STATE_HOME)) folder = XDG_STATE_HOME;
  else if (platform === 'win32') folder = LOCALAPPDATA || path.join(os.homedir(), 'AppData', 'Local');
  else if (platform === 'darwin') folder = path.join(os.homedir(), 'Library', 'Application Support');
  else folder = path.join(os.homedir(), '.local', 'state');
  return path.join(folder, 'cidre', 'history.jsonl');
}

interface Entry {
  code: string;
  /** As it is stored, with any fields that this release does not know. */
  line: string;
}

/** Oldest first. Throws if a header is of a later version. */
function parse(text: string): Entry[] {
  return text.split('\n').flatMap((raw) => {
    // `trim` takes a byte-order mark too. A crash of the machine can leave zeros.
    const line = raw.replaceAll('\0', '').trim();
    let record: { format?: unknown; version?: unknown; code?: unknown } | null;
    try {
      record = JSON.parse(line) as typeof record;
    } catch (error) {
      ignore(error);
      return [];
    }
    if (record?.format === FORMAT && Number(record.version) > VERSION)
      throw new Error(`it is of version ${Number(record.version)}, from a newer cidre, and is left as it is`);
    return typeof record?.code === 'string' && record.code ? [{ code: record.code, line }] : [];
  });
}

function read(fd: number, start: number, end: number): Buffer {
  const buffer = Buffer.alloc(Math.max(0, end - start));
  return buffer.subarray(0, fs.readSync(fd, buffer, 0, buffer.length, start));
}

function using<Result>(fd: number, work: (fd: number) => Result): Result {
  try {
    return work(fd);
  } finally {
    fs.closeSync(fd);
  }
}

/** One write at the end, so that it cannot mix with another REPL's. Gives the file's size. */
function append(file: string, lines: string): number {
  for (;;) {
    const size = using(fs.openSync(file, 'a+', OWNER_ONLY), (fd) => {
      const { size: before, ino, mode } = fs.fstatSync(fd);
      // A newer cidre may have taken the file over since it was read.
      parse(read(fd, 0, HEADER_BYTES).toString());
      if (mode & 0o077 && process.platform !== 'win32') fs.fchmodSync(fd, OWNER_ONLY);
      const lead = before === 0 ? HEADER : read(fd, before - 1, before)[0] === 0x0a ? '' : '\n';
      const written = fs.writeSync(fd, lead + lines);
      // If another REPL has just replaced the file, write again: a duplicate does no harm.
      return fs.statSync(file).ino === ino ? before + written : undefined;
    });
    if (size !== undefined) return size;
  }
}

function newest(entries: Entry[]): Entry[] {
  const kept = new Map<string, Entry>();
  let bytes = 0;
  for (const entry of entries.toReversed()) {
    if (kept.has(entry.code)) continue;
    bytes += Buffer.byteLength(entry.line) + 1;
    if (kept.size === KEPT_ENTRIES || bytes > KEPT_BYTES) break;
    kept.set(entry.code, entry);
  }
  return [...kept.values()];
}

const linesOf = (entries: Entry[]): string => entries.map(({ line }) => `${line}\n`).join('');

/** Replaces the file with its newest entries. The new file, while it is written, is also the lock. */
function shorten(file: string): void {
  const next = `${file}.new`;
  let nextFd: number;
  try {
    nextFd = fs.openSync(next, 'wx', OWNER_ONLY);
  } catch (error) {
    ignore(error);
    const lock = fs.statSync(next, { throwIfNoEntry: false });
    if (lock && Date.now() - lock.mtimeMs > STALE_MS) fs.rmSync(next, { force: true });
    return;
  }
  using(fs.openSync(file, 'r'), (old) => {
    const bytes = fs.readFileSync(old);
    using(nextFd, (fd) => {
      fs.writeFileSync(fd, HEADER + linesOf(newest(parse(bytes.toString())).reverse()));
      fs.fsyncSync(fd);
    });
    fs.renameSync(next, file);
    const late = parse(read(old, bytes.lastIndexOf(0x0a) + 1, fs.fstatSync(old).size).toString());
    if (late.length > 0) append(file, linesOf(late));
  });
}

export class History {
  /** Newest first. */
  readonly entries: string[] = [];

  /** After a failure, which `warn` is told of, the history lasts only for this run. */
  constructor(
    private file: string | undefined,
    private readonly warn: (message: string) => void,
  ) {
    this.guarded((name) => {
      const stat = fs.statSync(name, { throwIfNoEntry: false });
      if (!stat) return;
      if (!stat.isFile()) throw new Error('it is not a file');
      const text = fs.readFileSync(name, 'utf8');
      const entries = parse(text);
      if (entries.length === 0 && !/^[\s\0]*($|\{"format":"cidre|\{"code")/.test(text))
        throw new Error("it is not cidre's history, and is left as it is");
      this.entries.push(...newest(entries).map(({ code }) => code));
    });
  }

  /** A single line that starts with a space stays off the disk, as in a shell. */
  add(code: string): void {
    const isRepeat = this.entries[0] === code;
    remember(this.entries, code, KEPT_ENTRIES);
    const line = `${JSON.stringify({ code })}\n`;
    if (isRepeat || /^ .*$/.test(code) || Buffer.byteLength(line) > MAX_ENTRY_BYTES) return;
    this.guarded((file) => {
      fs.mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
      if (append(file, line) > MAX_BYTES) shorten(fs.realpathSync(file));
    });
  }

  private guarded(work: (file: string) => void): void {
    const { file } = this;
    try {
      if (file) work(file);
    } catch (error) {
      this.file = undefined;
      this.warn(`this run's history will not be saved in ${file}: ${(error as Error).message}`);
    }
  }
}
