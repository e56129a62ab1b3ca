// Babel's generator puts a probe on one line, with all the probes inside it. This gives each step a line of its own.
import jsTokens from 'js-tokens';

const WIDTH = 100;
/** Parentheses around less than this are never opened up. */
const SHORT = 40;

/** Text, a line break with the indentation after it, or the comma-separated items between a pair of parentheses. */
type Chunk = string | number | Chunk[][];

function chunksOf(code: string, jsx: boolean): Chunk[] {
  const open: { bracket: string; items: Chunk[][] }[] = [{ bracket: '', items: [[]] }];
  for (const { type, value } of jsTokens(code, { jsx: jsx as true })) {
    const { bracket, items } = open.at(-1)!;
    const item = items.at(-1)!;
    const punctuator = type === 'Punctuator' ? value : '';
    if (type === 'LineTerminatorSequence') item.push(0);
    else if (type === 'WhiteSpace' && item.at(-1) === 0) item[item.length - 1] = value.length;
    else if (/^[([{]$/.test(punctuator)) open.push({ bracket: value, items: [[]] });
    else if (/^[)\]}]$/.test(punctuator) && open.length > 1) {
      open.pop();
      const outer = open.at(-1)!.items.at(-1)!;
      for (const chunk of bracket === '(' ? [items] : [bracket, ...item, value]) outer.push(chunk);
    } else if (punctuator === ',' && bracket === '(') items.push([]);
    else item.push(value);
  }
  return open[0]!.items[0]!;
}

function flat(chunk: Chunk): string {
  if (typeof chunk === 'number') return '\n';
  return typeof chunk === 'string' ? chunk : `(${chunk.map((item) => item.map(flat).join('')).join(',')})`;
}

class Folder {
  readonly lines = [''];
  /** The indentation of the generator's current line, and how far it has been moved to the right. */
  private indent = 0;
  private shift = 0;

  print(chunks: Chunk[]): void {
    for (const chunk of chunks) {
      if (typeof chunk === 'string') this.write(chunk);
      else if (typeof chunk === 'number') this.newLine((this.indent = chunk) + this.shift);
      else this.printGroup(chunk);
    }
  }

  private printGroup(items: Chunk[][]): void {
    const [first = '', ...rest] = flat(items).split('\n');
    const isLong = first.length > SHORT && this.lines.at(-1)!.length + first.length > WIDTH;
    const opensUp = items.length > 1 && (isLong || (rest.length > 0 && rest.at(-1)!.length > SHORT));
    const { shift } = this;
    const start = this.lines.at(-1)!.search(/[^ ]|$/);
    this.write('(');
    for (const [index, item] of items.entries()) {
      if (index > 0) this.write(',');
      if (opensUp) {
        this.shift = start + 2 - this.indent;
        this.newLine(start + 2);
      }
      this.print(opensUp && item[0] === ' ' ? item.slice(1) : item);
    }
    this.shift = shift;
    if (opensUp) this.newLine(start);
    this.write(')');
  }

  private write(text: string): void {
    this.lines[this.lines.length - 1] += text;
  }

  private newLine(indent: number): void {
    this.lines.push(' '.repeat(Math.max(0, indent)));
  }
}

export function folded(code: string, jsx: boolean): string {
  const folder = new Folder();
  folder.print(chunksOf(code, jsx));
  return folder.lines.map((line) => (line.trim() ? line : '')).join('\n');
}
