// The scripts that V8 skips as it steps. It also skips the errors that are thrown in them.
//
// Each is hidden by its id. V8 matches a pattern of URLs by running JavaScript, and since Node 24 it aborts
// the program if it has to do so during a stack overflow.
import { HALT_URL, OWN_URL } from '../../runtime/contract.js';
import { ignore } from '../../system/log.js';
import type { Cdp } from '../../target/cdp.js';
import type { Script, Scripts } from './scripts.js';

const isNodes = ({ url }: Script): boolean => url.startsWith('node:');

export class HiddenScripts {
  private hidesNode = false;
  private forStep = new Set<string>();

  constructor(
    private readonly cdp: Cdp,
    private readonly scripts: Scripts,
  ) {}

  /** cidre's scripts are always hidden, except the one that holds its `debugger` statement. */
  onScript(script: Script): void {
    const isOwn = script.url.startsWith(OWN_URL) && script.url !== HALT_URL;
    if (isOwn || (this.hidesNode && isNodes(script))) void this.set(script.id, true);
  }

  async hideNode(hidesNode: boolean): Promise<void> {
    if (hidesNode === this.hidesNode) return;
    this.hidesNode = hidesNode;
    const scripts = [...this.scripts.byId.values()].filter(isNodes);
    await Promise.all(scripts.map(({ id }) => this.set(id, hidesNode)));
  }

  /** Hides these of the user's scripts, in place of those given before. */
  async hideForStep(ids: string[]): Promise<void> {
    const hidden = new Set(ids.filter((id) => !this.scripts.get(id).isInternal));
    const changed = [...new Set([...this.forStep, ...hidden])];
    this.forStep = hidden;
    await Promise.all(changed.map((id) => this.set(id, hidden.has(id))));
  }

  private async set(scriptId: string, isHidden: boolean): Promise<void> {
    const positions = isHidden ? [{ lineNumber: 0, columnNumber: 0 }] : [];
    // A script that V8 has collected, or a thread that has ended, needs no hiding.
    await this.cdp.send('Debugger.setBlackboxedRanges', { scriptId, positions }).catch(ignore);
  }
}
