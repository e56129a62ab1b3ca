// A Chromium that cidre starts, with a profile of its own, to debug one page.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { AttachedTarget } from './attached.js';
import type { Cdp } from './cdp.js';

export interface BrowserSpec {
  url: string;
  runtimeExecutable?: string;
  runtimeArgs?: string[];
}

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable', 'microsoft-edge'];
const FLAGS = [
  '--no-first-run',
  '--no-default-browser-check',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

const ON_MACOS = ['Google Chrome', 'Chromium', 'Microsoft Edge'].map(
  (name) => `${name}.app/Contents/MacOS/${name}`,
);
const ON_WINDOWS = [
  'Google/Chrome/Application/chrome.exe',
  'Chromium/Application/chrome.exe',
  'Microsoft/Edge/Application/msedge.exe',
];

export function findBrowser(): string | undefined {
  const {
    CHROME_PATH,
    PATH = '',
    PROGRAMFILES,
    'PROGRAMFILES(X86)': OLDER_PROGRAMS,
    LOCALAPPDATA,
  } = process.env;
  const each = (names: string[], folders: (string | undefined)[]): string[] =>
    names.flatMap((name) => folders.flatMap((folder) => (folder ? path.join(folder, name) : [])));
  const candidates = [
    ...(CHROME_PATH ? [CHROME_PATH] : []),
    ...each(NAMES, PATH.split(path.delimiter)),
    ...each(ON_MACOS, ['/Applications', path.join(os.homedir(), 'Applications')]),
    ...each(ON_WINDOWS, [PROGRAMFILES, OLDER_PROGRAMS, LOCALAPPDATA]),
  ];
  return candidates.find((file) => path.isAbsolute(file) && existsSync(file));
}

/** Chromium picks a free loopback port, and prints it. */
function debugPort(browser: ChildProcess): Promise<number> {
  return new Promise((resolve, reject) => {
    let printed = '';
    browser.stderr!.setEncoding('utf8').on('data', (text: string) => {
      printed = (printed + text).slice(-4000);
      const port = /DevTools listening on ws:\/\/.+?:(\d+)\//.exec(printed)?.[1];
      if (port) resolve(Number(port));
    });
    browser.on('error', reject);
    browser.on('close', () => reject(new Error(`it ended at once: ${printed.trim().split('\n').at(-1)}`)));
  });
}

export class BrowserTarget extends AttachedTarget {
  override readonly isOwned = true;
  private browser: ChildProcess | undefined;

  constructor(private readonly launch: BrowserSpec) {
    super({ port: 0 });
  }

  override async start(): Promise<void> {
    const { runtimeExecutable = findBrowser(), runtimeArgs = [] } = this.launch;
    if (!runtimeExecutable)
      throw new Error('no Chromium or Chrome was found; set runtimeExecutable or CHROME_PATH');
    const profile = mkdtempSync(path.join(os.tmpdir(), 'cidre-browser-'));
    // Chromium refuses to run as root with its sandbox. It ends when its pipe closes, so it never outlives cidre.
    const flags = [
      ...FLAGS,
      ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
      '--remote-debugging-pipe',
    ];
    const args = [
      ...flags,
      '--remote-debugging-port=0',
      `--user-data-dir=${profile}`,
      ...runtimeArgs,
      'about:blank',
    ];
    const browser = (this.browser = spawn(runtimeExecutable, args, {
      stdio: ['ignore', 'ignore', 'pipe', 'pipe', 'pipe'],
    }));
    browser.on('close', () => rmSync(profile, { recursive: true, force: true, maxRetries: 5 }));
    const port = await debugPort(browser).catch((error: Error) => {
      throw new Error(`${runtimeExecutable}: ${error.message}`);
    });
    this.spec = { port, waitsForPage: true };
    await super.start();
  }

  protected override async begin(cdp: Cdp): Promise<void> {
    // The answer may wait for a page that is paused at a breakpoint.
    cdp.send('Page.navigate', { url: this.launch.url }).then(
      ({ errorText }) =>
        errorText && this.emit('output', 'stderr', `cidre: ${this.launch.url}: ${errorText}\n`),
      () => {},
    );
  }

  protected override async beforeExit(): Promise<void> {
    const { browser } = this;
    if (!browser || browser.exitCode !== null || browser.signalCode !== null) return;
    browser.kill();
    await once(browser, 'close');
  }
}
