// Projects with real frameworks installed, and their servers under cidre. None has cidre in it.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { onTestFailed, onTestFinished } from 'vitest';
import { machine, reply } from '../support/dialogue.js';
import { editor } from '../support/editor.js';
import { write } from '../support/project.js';

export const QUIET = {
  NEXT_TELEMETRY_DISABLED: '1',
  NUXT_TELEMETRY_DISABLED: '1',
  ASTRO_TELEMETRY_DISABLED: '1',
  ASTRO_DISABLE_UPDATE_CHECK: 'true',
  YARN_ENABLE_TELEMETRY: '0',
  DENO_NO_UPDATE_CHECK: '1',
  DO_NOT_TRACK: '1',
  NO_COLOR: '1',
  npm_config_update_notifier: 'false',
};

/** `name@1.2.3` is pinned, and gives way to the latest if that is asked for. `name@=1.2.3` never does. */
function wanted(packages) {
  const isLatest = process.env.STACKS === 'latest';
  return packages.split(/\s+/).map((each) => (isLatest ? each.replace(/@[\d.]+$/, '@latest') : each));
}

/** Gives a function that makes a project of some files. The packages stay installed between runs. */
export function stack(name, packages) {
  return (files) => {
    const folder = path.join(fs.realpathSync(os.tmpdir()), `cidre-stack-${name}`);
    const stamp = path.join(folder, 'node_modules/.installed');
    const list = wanted(packages);
    const asked = `${list} ${process.env.STACKS === 'latest' ? process.ppid : ''}`;
    if (!fs.existsSync(stamp) || fs.readFileSync(stamp, 'utf8') !== asked) {
      fs.rmSync(folder, { recursive: true, force: true });
      write(folder, { 'package.json': '{}' });
      execFileSync('npm', ['install', '--no-audit', '--no-fund', ...list], { cwd: folder, stdio: 'pipe' });
      fs.writeFileSync(stamp, asked);
    }
    for (const entry of fs.readdirSync(folder))
      if (entry !== 'node_modules') fs.rmSync(path.join(folder, entry), { recursive: true, force: true });
    return write(folder, { 'package.json': '{}', ...files });
  };
}

/** Starts a server under cidre. `ready` is what it prints last, and the URL is the latest that it has printed. */
export async function serve(folder, args, ready = /http:\/\/127\.0\.0\.1:\d+/) {
  const { child, next, ended } = machine(folder, args, { env: QUIET });
  const KINDS = ['output', 'stopped', 'result', 'error', 'warning'];
  const lines = [];
  let [printed, commands, pending] = ['', [], undefined];
  onTestFailed(() => console.error(printed.slice(-3000), lines));
  // The server is in a process group of its own, which only cidre can end in good order.
  onTestFinished(() => (child.kill(), ended));

  /** Takes events until the promise settles or the test holds. */
  const pump = async (promise, test = () => false) => {
    for (let event; !test(); pending = undefined) {
      event = await Promise.race([(pending ??= next(...KINDS)), promise.then(() => undefined)]);
      if (!event) return void pending.catch(() => {});
      if (event.event === 'output') printed += stripVTControlCharacters(event.text);
      else
        lines.push((event.event === 'stopped' ? `${event.file}:${event.line} ` : '') + reply(folder, event));
      if (event.event !== 'output' && event.event !== 'warning')
        child.stdin.write(`${commands.shift() ?? 'continue'}\n`);
    }
  };
  const app = {
    /** Waits for the server to say that it is ready, again. */
    async started() {
      const from = printed.length;
      await pump(new Promise(() => {}), () => ready.test(printed.slice(from)));
      app.url = printed.match(/http:\/\/127\.0\.0\.1:\d+/g).at(-1);
    },
    /** Requests a page, and answers its stops with these commands, then with `continue`. Gives all replies, then the body. */
    async get(route, ...given) {
      commands = given;
      const body = fetch(app.url + route, { headers: { accept: 'text/html,*/*' } }).then((response) =>
        response.text(),
      );
      await pump(body);
      return { replies: lines.splice(0), body: await body };
    },
    /** No event tells that a server has noticed an edit, so it is asked until it has. */
    async getEdited(route, pattern, ...given) {
      for (;;) {
        const got = await app.get(route, ...given);
        if (pattern.test(got.body)) return got;
      }
    },
    /** An editor on one of its pages, in Chromium. */
    async openPage(route, breakpoints) {
      const client = editor(folder);
      const runtimeArgs = ['--headless', '--disable-gpu', '--disable-quic'];
      commands = [];
      const closed = client.adapter.ended;
      const pumping = pump(closed);
      await client.open('launch', { url: app.url + route, webRoot: folder, runtimeArgs }, { breakpoints });
      return Object.assign(client, {
        printed: (text) => client.event('output', ({ output }) => output.includes(text)),
        click: () =>
          client.ask('evaluate', {
            expression: "void setTimeout(() => document.querySelector('button').click())",
          }),
        go: () => client.send('continue', { threadId: client.threadId }),
        async close() {
          await client.send('disconnect');
          await pumping;
        },
      });
    },
  };
  await app.started();
  return app;
}
