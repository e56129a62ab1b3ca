// Real VS Code, served on loopback by code-server, which is installed on first use.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';

export const ROOT = path.resolve(import.meta.dirname, '../../..');
const HOME = path.join(ROOT, '.work/vscode');
const NODE_PACKAGE = `node-linux-${process.arch}`;
const PACKAGES = ['code-server@4.139.1', `${NODE_PACKAGE}@24.24.0`];
const NODE_FOLDER = path.join(HOME, 'node_modules', NODE_PACKAGE);
const SERVER = path.join(HOME, 'node_modules/code-server');
const SERVER_NODE = path.join(NODE_FOLDER, 'bin/node');

function install() {
  const receipt = path.join(HOME, 'installed');
  if (fs.existsSync(receipt) && fs.readFileSync(receipt, 'utf8') === PACKAGES.join()) return;
  fs.rmSync(HOME, { recursive: true, force: true });
  fs.mkdirSync(HOME, { recursive: true });
  fs.writeFileSync(path.join(HOME, 'package.json'), '{ "private": true }');
  const npm = (cwd, args, env) =>
    execFileSync('npm', args, { cwd, env: { ...process.env, ...env }, stdio: 'inherit' });
  // Install scripts are skipped, since only three of the native addons are needed.
  const add = ['install', '--ignore-scripts', '--omit=dev', '--no-audit', '--no-fund', '--loglevel=error'];
  const vscode = path.join(SERVER, 'lib/vscode');
  npm(HOME, [...add, ...PACKAGES]);
  npm(vscode, add);
  npm(path.join(vscode, 'extensions'), add);
  npm(vscode, ['rebuild', '@vscode/spdlog', '@vscode/native-watchdog', '@vscode/fs-copyfile'], {
    npm_config_nodedir: NODE_FOLDER,
    PATH: [path.dirname(SERVER_NODE), process.env.PATH].join(path.delimiter),
  });
  fs.writeFileSync(receipt, PACKAGES.join());
}

/** All that the server writes goes under `profile`. */
export async function startCodeServer({ profile, vsix, settings }) {
  install();
  const userData = path.join(profile, 'code-server');
  const settingsFile = path.join(userData, 'User/settings.json');
  fs.mkdirSync(path.dirname(settingsFile), { recursive: true });
  fs.writeFileSync(settingsFile, JSON.stringify(settings));
  const env = {
    ...process.env,
    EXTENSIONS_GALLERY: '{}',
    HOME: profile,
    TMPDIR: profile,
    // A terminal's shell would write its history as the profile is being removed.
    HISTFILE: '',
    XDG_CONFIG_HOME: profile,
    XDG_DATA_HOME: profile,
    XDG_CACHE_HOME: profile,
  };
  const entry = path.join(SERVER, 'out/node/entry.js');
  execFileSync(SERVER_NODE, [entry, '--install-extension', vsix], { env });

  const flags = [
    '--bind-addr=127.0.0.1:0',
    '--auth=none',
    '--disable-telemetry',
    '--disable-update-check',
    '--disable-workspace-trust',
    '--disable-proxy',
  ];
  // A group of its own, so that its extension host and language servers can be ended with it.
  const server = spawn(SERVER_NODE, [entry, ...flags], {
    env,
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const closed = once(server, 'close');
  const kill = () => process.kill(-server.pid, 'SIGKILL');
  process.once('exit', kill);
  server.once('close', () => process.off('exit', kill));
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(1));

  let log = '';
  const url = await new Promise((resolve, reject) => {
    for (const stream of [server.stdout, server.stderr])
      stream.on('data', (text) => {
        const [address] = /http:\/\/127\.0\.0\.1:\d+\//.exec((log += text)) ?? [];
        if (address) resolve(address);
      });
    closed.then(() => reject(new Error(`code-server ended:\n${log}`)), reject);
  });
  return {
    url,
    async stop() {
      kill();
      await closed;
    },
  };
}
