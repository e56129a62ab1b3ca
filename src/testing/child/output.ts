// What a test prints, for its report.

const MAX_OUTPUT = 20_000;

/** Keeps the end, which is nearest to the failure. */
export function withOutput(earlier: string | undefined, text: string): string {
  const all = (earlier ?? '') + text;
  return all.length > MAX_OUTPUT ? `…${all.slice(-MAX_OUTPUT)}` : all;
}

/** The output is still written. */
export function overhearOutput(listener: (text: string) => void): void {
  for (const stream of [process.stdout, process.stderr]) {
    const write = stream.write.bind(stream) as (...args: unknown[]) => boolean;
    stream.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
      const result = write(chunk, ...rest);
      listener(typeof chunk === 'string' ? chunk : Buffer.from(chunk).toString());
      return result;
    };
  }
}
