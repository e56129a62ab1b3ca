// Splits a byte stream into DAP messages. The usual library skips bad framing silently and has no size limit.

const MAX_MESSAGE = 16 * 1024 * 1024;
const MAX_HEADER = 4096;
const HEADER_END = '\r\n\r\n';

/** The stream cannot be read any further. */
export class FramingError extends Error {}

export function frame(message: object): string {
  const json = JSON.stringify(message);
  return `Content-Length: ${Buffer.byteLength(json)}${HEADER_END}${json}`;
}

function contentLength(header: string): number {
  const length = /^Content-Length:[ \t]*(\d+)[ \t]*$/im.exec(header)?.[1];
  if (length === undefined) throw new FramingError('a message has no valid Content-Length header');
  if (Number(length) > MAX_MESSAGE)
    throw new FramingError(`a message of ${length} bytes is over the limit of 16 MiB`);
  return Number(length);
}

export class MessageReader {
  private chunks: Buffer[] = [];
  private size = 0;
  private bodyLength: number | undefined;

  /** The messages that this chunk completes. Throws a `FramingError` at the first that is broken. */
  *read(chunk: Buffer): Generator<Record<string, unknown>> {
    this.chunks.push(chunk);
    this.size += chunk.length;
    while (this.size > 0 || this.bodyLength === 0) {
      if (this.bodyLength === undefined && !this.readHeader()) return;
      if (this.size < this.bodyLength!) return;
      const body = this.take(this.bodyLength!);
      this.bodyLength = undefined;
      yield parse(body);
    }
  }

  private readHeader(): boolean {
    const start = this.joined().toString('latin1', 0, MAX_HEADER);
    const end = start.indexOf(HEADER_END);
    // Any web page can make a browser send an HTTP request, with a body of its choice, to a loopback port.
    if (/^[A-Z]+ /.test(start))
      throw new FramingError('this is an HTTP request, not the Debug Adapter Protocol');
    const lines = (end < 0 ? start : start.slice(0, end)).split('\r\n');
    const isBad = lines.some(
      (line, index) =>
        !(end < 0 && index === lines.length - 1 ? /^[\w-]*(:.*)?\r?$/ : /^[\w-]+:.*$/).test(line),
    );
    if (isBad || (end < 0 && this.size >= MAX_HEADER))
      throw new FramingError('a message does not start with a Content-Length header');
    if (end < 0) return false;
    this.bodyLength = contentLength(this.take(end + HEADER_END.length).toString('latin1'));
    return true;
  }

  private joined(): Buffer {
    if (this.chunks.length !== 1) this.chunks = [Buffer.concat(this.chunks)];
    return this.chunks[0]!;
  }

  private take(length: number): Buffer {
    const all = this.joined();
    this.chunks = [all.subarray(length)];
    this.size -= length;
    return all.subarray(0, length);
  }
}

function parse(body: Buffer): Record<string, unknown> {
  let message: unknown;
  try {
    message = JSON.parse(body.toString());
  } catch (error) {
    throw new FramingError(`a message is not JSON: ${(error as Error).message}`);
  }
  if (typeof message !== 'object' || !message || Array.isArray(message))
    throw new FramingError('a message is not a JSON object');
  return message as Record<string, unknown>;
}
