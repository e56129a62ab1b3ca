import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

/** Tests share one cache, which is not the user's, and keep no history. */
export default function setup() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'cidre-test-cache-'));
  process.env.CIDRE_CACHE_DIR = folder;
  process.env.CIDRE_HISTORY = 'off';
  // No test needs the network, and Node reads these as each process starts.
  delete process.env.NODE_EXTRA_CA_CERTS;
  return () => fs.rmSync(folder, { recursive: true, force: true });
}
