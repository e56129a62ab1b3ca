// Loads cidre's large bundles together with the bytecode that V8 has made for them in earlier runs.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { cachedDataVersionTag } from 'node:v8';
import { Script } from 'node:vm';
import { Cache, cacheFolder, cacheKey } from './cache.js';
import { ownFile } from './own-files.js';
import path from 'node:path';

/** V8 compiles a function at its first call, so the bytecode serves only the uses that it has seen. */
type Uses = string[];

/** A bundle opens with a hash of its text. V8 itself compares only the length. */
const HASH_LINE = /^\/\/ \w+/;

export class CachedBundle<Exports> {
  readonly exports: Exports;
  private readonly cache = new Cache<Uses>(path.join(cacheFolder(), 'bytecode'));
  private readonly key: string;
  private readonly script: Script;
  private readonly uses: Set<string>;

  constructor(name: string) {
    const filename = ownFile(`bundles/${name}.cjs`);
    const source = readFileSync(filename, 'utf8');
    this.key = cacheKey(HASH_LINE.exec(source)![0], process.version, String(cachedDataVersionTag()));
    const entry = this.cache.readBytes(this.key);
    this.script = new Script(`(function (module, require, __filename) {${source}\n})`, {
      filename,
      cachedData: entry?.body,
    });
    this.uses = new Set(this.script.cachedDataRejected ? [] : entry?.header);
    const module = { exports: {} as Exports };
    this.script.runInThisContext()(module, createRequire(filename), filename);
    this.exports = module.exports;
  }

  /** Call once the code for these uses has run. */
  keep(uses: Uses): void {
    if (uses.every((use) => this.uses.has(use))) return;
    for (const use of uses) this.uses.add(use);
    this.cache.write(this.key, { header: [...this.uses], body: this.script.createCachedData() });
  }
}
