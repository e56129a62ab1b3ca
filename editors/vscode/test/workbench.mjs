// What a user does in VS Code, and what the page then shows.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { chromium } from 'playwright-core';

function findChromium() {
  const onPath = process.env.PATH.split(path.delimiter).map((folder) => path.join(folder, 'chromium'));
  const found = process.env.CHROME_PATH ?? onPath.find((file) => fs.existsSync(file));
  if (!found) throw new Error('install chromium, or set CHROME_PATH');
  return found;
}

/** Runs in the page. Decorations are CSS content: the current value is read as «…», earlier ones as ‹…›, lights as ⟦…⟧. */
function editorLines() {
  const drawn = (span) => {
    const { content, fontStyle, marginLeft } = getComputedStyle(span, '::after');
    if (!/^".*(=|threw)/.test(content)) return span.textContent;
    const whole = content.slice(1, -1).replace(/\\(.)/g, '$1');
    if (parseFloat(marginLeft) > 20) return `⟦${whole}⟧`;
    const text = whole.replace(/^=>./, '');
    return fontStyle === 'italic' ? `‹${text}›` : `«${text}»`;
  };
  return [...document.querySelectorAll('.editor-instance .view-lines .view-line')]
    .sort((a, b) => a.offsetTop - b.offsetTop)
    .map((line) => [...line.querySelectorAll(':scope > span > span')].map(drawn).join(''))
    .map((text) =>
      text
        .replaceAll('\u00a0', ' ')
        .replace(/[\p{Cf}\p{Co}]/gu, '')
        .trim(),
    );
}

export class Workbench {
  static async open(url, folder) {
    const browser = await chromium.launch({
      executablePath: findChromium(),
      args: ['--disable-gpu', '--disable-quic'],
    });
    const page = await browser.newPage({ viewport: { width: 1280, height: 760 }, deviceScaleFactor: 1.5 });
    await page.route(
      (target) => target.protocol.startsWith('http') && target.hostname !== '127.0.0.1',
      (route) => route.abort(),
    );
    await page.goto(`${url}?folder=${encodeURIComponent(folder)}`);
    await page.locator('.explorer-folders-view .monaco-list-row').first().waitFor({ timeout: 90_000 });
    return Object.assign(new Workbench(), { browser, page });
  }

  async press(...keys) {
    for (const key of keys) await this.page.keyboard.press(key);
  }

  /** Fills the open quick input, and accepts once the row `choice` is the selected one. */
  async answer(text, choice) {
    const widget = this.page.locator('.quick-input-widget');
    await widget.locator('.quick-input-box input').fill(text);
    if (choice) await widget.locator('.monaco-list-row.focused', { hasText: choice }).waitFor();
    await this.press('Enter');
  }

  async command(title) {
    await this.press('F1');
    await this.answer(`>${title}`, title);
  }

  async openFile(name) {
    await this.press('Control+p');
    await this.answer(name, name);
    await this.page.locator(`.editor-instance .monaco-editor.focused[data-uri$="${name}"]`).waitFor();
  }

  async goTo(line, column = 1) {
    await this.press('Control+p');
    await this.answer(`:${line}:${column}`, `line ${line}`);
    await this.shows('.statusbar', `Ln ${line}, Col ${column}`);
  }

  async evaluate(text) {
    await this.page.locator('.repl-input-wrapper .monaco-editor').click();
    await this.page.keyboard.insertText(text);
    await this.press('Enter');
  }

  shows(selector, hasText) {
    return this.page.locator(selector, { hasText }).first().waitFor();
  }

  /** Waits until exactly these lines hold values. */
  async showsValues(...expected) {
    const valued = `(${editorLines})().filter((line) => /[«‹⟦]/.test(line))`;
    try {
      await this.page.waitForFunction(
        `JSON.stringify(${valued}) === ${JSON.stringify(JSON.stringify(expected))}`,
      );
    } catch (error) {
      assert.deepEqual(await this.page.evaluate(valued), expected);
      throw error;
    }
  }

  /** Waits until a line matches, and gives the match. */
  async lineLike(pattern) {
    const found = `(${editorLines})().map((line) => ${pattern}.exec(line)).find(Boolean)`;
    return (await this.page.waitForFunction(found)).jsonValue();
  }

  async hoverOverValue(text) {
    const span = await this.page.evaluateHandle(
      (wanted) =>
        [...document.querySelectorAll('.view-line span')].find((each) =>
          getComputedStyle(each, '::after').content.includes(wanted),
        ),
      text,
    );
    await span.hover();
  }

  /** VS Code takes a step key only once it has the stop's frame, which is later than the value arrives. */
  async pausedAt(line, column) {
    await this.shows(
      '.debug-call-stack .monaco-list-row[data-index="0"] .line-number',
      new RegExp(`^${line}:${column}$`),
    );
    await this.isPaused();
  }

  async clickInToolbar(name) {
    await this.page.locator(`.debug-toolbar .codicon-debug-${name}`).click();
    // Or the button's tooltip stays.
    await this.page.mouse.move(0, 0);
  }

  isPaused() {
    return this.page.locator('.debug-toolbar .codicon-debug-continue').waitFor();
  }

  /** Opens or closes one of the side bar's rows or panes. */
  async setExpanded(name, isExpanded) {
    const row = this.page
      .locator('.sidebar :is(.monaco-list-row, .pane-header)', { hasText: new RegExp(`^\\s*${name}`) })
      .first();
    if ((await row.getAttribute('aria-expanded')) === String(isExpanded)) return;
    await row.click();
    // VS Code may have opened the row itself in the meantime, and then the click has closed it.
    if (isExpanded) await this.press('ArrowRight');
  }

  /** VS Code closes the rows as a stop's variables arrive, which may be just after the click. */
  async showsInside(name, variable) {
    const wanted = this.page.locator('.debug-variables .monaco-list-row', { hasText: variable }).first();
    const closed = this.page
      .locator('.debug-variables .monaco-list-row[aria-expanded="false"]', {
        hasText: new RegExp(`^\\s*${name}`),
      })
      .first();
    for (;;) {
      await wanted.or(closed).first().waitFor();
      if (await wanted.isVisible()) return wanted;
      await this.setExpanded(name, true);
    }
  }

  ended() {
    return this.page.locator('.debug-toolbar').waitFor({ state: 'hidden' });
  }
}
