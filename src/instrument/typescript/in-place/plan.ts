// The edits that turn one file into JavaScript in place, gathered before the probes are woven in.
import type * as t from '@babel/types';
import { nextToken } from '../../parse.js';
import { Splice } from '../../splice.js';

/** The file has a form that only Babel's transforms can lower. The message names it. */
export class NeedsBabel extends Error {}

export class EditPlan extends Splice {
  erase(start: number, end: number): void {
    this.replace(start, end);
  }

  /** Erases an item of a list, and the comma after it. */
  eraseItem({ start, end }: t.Node): void {
    this.erase(start!, this.after(end!, ',') ?? end!);
  }

  /** Leaves a semicolon, which keeps the forms on either side apart. */
  eraseStatement({ start, end }: t.Node): void {
    this.replace(start!, end!, ';');
  }

  /** Adds statements, outside the probes of this one. */
  append({ end }: t.Node, code: string): void {
    // The next statement's probe would stand at the same offset.
    if (/[^\s/]/.test(this.source.charAt(end!))) throw new NeedsBabel('a statement with no space after it');
    this.insert(end!, `;${code}`);
  }

  /** Where `token` ends, if it is the first at or after `offset`. */
  after(offset: number, token: string): number | undefined {
    const start = nextToken(this.source, offset);
    return this.source.startsWith(token, start) ? start + token.length : undefined;
  }

  spansLines(start: number, end: number): boolean {
    return /[\r\n\u2028\u2029]/.test(this.source.slice(start, end));
  }
}
