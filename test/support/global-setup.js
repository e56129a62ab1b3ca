import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

/** Tests share one cache, which is not the user's. */
export default function setup() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'cidre-test-cache-'));
  process.env.CIDRE_CACHE_DIR = folder;
  return () => fs.rmSync(folder, { recursive: true, force: true });
}
