// Tries cidre on real frameworks: at their pinned versions, or with --latest at their latest.
// Other arguments go to Vitest.
import { execFileSync, spawnSync } from 'node:child_process';
import path from 'node:path';

const ROOT = path.resolve(import.meta.dirname, '..');
/** The frameworks need a newer Node than cidre does. */
const NODE = 24;

const env = { ...process.env, STACKS: process.argv.includes('--latest') ? 'latest' : 'pinned' };
if (Number.parseInt(process.versions.node) < NODE) {
  const [folder, name] = [path.join(ROOT, `.work/node-${NODE}`), `node-${process.platform}-${process.arch}`];
  execFileSync('npm', ['install', '--silent', '--no-save', '--prefix', folder, `${name}@${NODE}`]);
  env.PATH = path.join(folder, 'node_modules', name, 'bin') + path.delimiter + env.PATH;
}
const rest = process.argv.slice(2).filter((arg) => arg !== '--latest');
const args = ['node_modules/vitest/vitest.mjs', 'run', '--config', 'test/stacks/vitest.config.js', ...rest];
process.exit(spawnSync('node', args, { cwd: ROOT, env, stdio: 'inherit' }).status ?? 1);
