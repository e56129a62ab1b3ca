// Compiled files on disk. An entry is written under a temporary name and renamed, so readers see all of
// it or nothing; its recorded length catches one that a crash of the machine cut short.
import { createHash, randomBytes } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import process from 'node:process';
import { ignore } from './log.js';

// Taken now, before a program can mock them.
const { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } = fs;

const DEFAULT_LIMIT_MB = 512;
const BLOCK = 4096;
const OWN_NAME = /^[0-9a-f]{40}(\.[0-9a-f]+\.tmp)?$/;

export function cacheFolder(): string {
  const { CIDRE_CACHE_DIR, LOCALAPPDATA, XDG_CACHE_HOME } = process.env;
  if (CIDRE_CACHE_DIR) return path.resolve(CIDRE_CACHE_DIR);
  if (process.platform === 'win32' && LOCALAPPDATA) return path.join(LOCALAPPDATA, 'cidre', 'Cache');
  if (process.platform === 'darwin') return path.join(os.homedir(), 'Library', 'Caches', 'cidre');
  return path.join(XDG_CACHE_HOME || path.join(os.homedir(), '.cache'), 'cidre');
}

export function cacheKey(...parts: string[]): string {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(`${part.length}:`).update(part);
  return hash.digest('hex').slice(0, 40);
}

export interface CacheEntry<Header, Body> {
  header: Header;
  body: Body;
}

/** The cache only saves time, so no failure to read or write it is an error. */
export class Cache<Header> {
  constructor(private readonly folder: string) {}

  read(key: string): CacheEntry<Header, string> | undefined {
    const entry = this.readBytes(key);
    return entry && { header: entry.header, body: entry.body.toString() };
  }

  readBytes(key: string): CacheEntry<Header, Buffer> | undefined {
    try {
      const bytes = readFileSync(path.join(this.folder, key));
      const split = bytes.indexOf('\n');
      const [length, header] = JSON.parse(bytes.toString('utf8', 0, split)) as [number, Header];
      const body = bytes.subarray(split + 1);
      return body.length === length ? { header, body } : undefined;
    } catch (error) {
      return ignore(error);
    }
  }

  write(key: string, { header, body }: CacheEntry<Header, string | Buffer>): void {
    const bytes = typeof body === 'string' ? Buffer.from(body) : body;
    const temporary = path.join(this.folder, `${key}.${randomBytes(6).toString('hex')}.tmp`);
    try {
      // Entries are code that will run, and hold the user's source.
      mkdirSync(this.folder, { recursive: true, mode: 0o700 });
      const firstLine = Buffer.from(`${JSON.stringify([bytes.length, header])}\n`);
      writeFileSync(temporary, Buffer.concat([firstLine, bytes]), { mode: 0o600 });
      renameSync(temporary, path.join(this.folder, key));
      this.account(bytes.length);
    } catch (error) {
      ignore(error);
      try {
        rmSync(temporary, { force: true });
      } catch (error) {
        // The folder itself is out of reach.
        ignore(error);
      }
    }
  }

  /** The ledger grows by a byte for each block written, so the folder is seldom listed. */
  private account(bytes: number): void {
    const limit = (Number(process.env.CIDRE_CACHE_MB) || DEFAULT_LIMIT_MB) * 2 ** 20;
    const ledger = path.join(this.folder, 'ledger');
    fs.appendFileSync(ledger, '.'.repeat(Math.ceil(bytes / BLOCK)));
    if (fs.statSync(ledger).size * BLOCK < limit / 8) return;
    rmSync(ledger, { force: true });
    this.prune(limit - limit / 8);
  }

  /** Keeps the entries that were used last. Files that are not the cache's own are left alone. */
  private prune(limit: number): void {
    const entries = fs.readdirSync(this.folder).flatMap((name) => {
      const file = path.join(this.folder, name);
      const stat = OWN_NAME.test(name) && fs.statSync(file, { throwIfNoEntry: false });
      return stat ? [{ file, size: stat.size, usedAt: Math.max(stat.atimeMs, stat.mtimeMs) }] : [];
    });
    let total = 0;
    for (const { file, size } of entries.sort((a, b) => b.usedAt - a.usedAt))
      if ((total += size) > limit) rmSync(file, { force: true });
  }
}
