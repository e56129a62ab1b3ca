// Takes the agent's marks around console calls out of a stream of output.
import type { ConsoleCall } from '../agent/contract.js';
import { ignore } from '../system/log.js';

export class MarkedOutput {
  private rest = '';
  /** The call whose text has begun. */
  private call: ConsoleCall | undefined;

  constructor(
    private readonly mark: string,
    private readonly emit: (text: string, call?: ConsoleCall) => void,
  ) {}

  read(chunk: string): void {
    const { mark } = this;
    const text = this.rest + chunk;
    let from = 0;
    for (
      let at, end;
      (at = text.indexOf(mark, from)) >= 0 && (end = text.indexOf('\n', at)) >= 0;
      from = end + 1
    ) {
      if (at > from) this.emit(text.slice(from, at), this.call);
      this.call = headerOf(text.slice(at + mark.length, end));
    }
    const upTo = this.call ? from : startOfMark(text, mark, from);
    if (upTo > from) this.emit(text.slice(from, upTo));
    this.rest = text.slice(upTo);
  }

  /** The program may have been ended in the middle of a call. */
  end(): void {
    const [text = ''] = this.rest.split(this.mark);
    if (text) this.emit(text);
    this.rest = '';
  }
}

/** A closing mark has none. */
function headerOf(line: string): ConsoleCall | undefined {
  try {
    return line ? (JSON.parse(line) as ConsoleCall) : undefined;
  } catch (error) {
    // Another process has written into the middle of it.
    return ignore(error);
  }
}

/** Of a mark that the text ends in the middle of; else the text's end. */
function startOfMark(text: string, mark: string, from: number): number {
  const at = text.lastIndexOf(mark[0]!);
  return at >= from && mark.startsWith(text.slice(at, at + mark.length)) ? at : text.length;
}
