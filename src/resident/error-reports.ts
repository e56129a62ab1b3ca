// An error with its stack, at original positions, and its causes.
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { isDependency } from '../project/paths.js';
import { OWN_URL } from '../runtime/contract.js';
import { isError } from '../runtime/values/errors.js';
import type { Introspection } from '../runtime/values/introspection.js';
import { print, printError } from '../runtime/values/print.js';
import { className, dataProperty, descriptorOf } from '../runtime/values/reflect.js';
import type { ErrorFrame, ErrorReport, FrameFlag } from './contract.js';

const FRAME = /^ +at (?:(.+?) \((.+)\)|(async )?(.+))$/gm;
const MAX_CAUSES = 20;

function stackOf(error: object): string {
  try {
    const { stack } = error as Error;
    return typeof stack === 'string' ? stack : '';
  } catch {
    // The program's own getter has thrown.
    return '';
  }
}

export class ErrorReports {
  constructor(
    private readonly host: Introspection,
    private readonly root: string,
  ) {}

  of(error: unknown): ErrorReport {
    const chain = new Set([error]);
    for (const link of chain) {
      if (!isError(link, this.host) || chain.size > MAX_CAUSES) continue;
      const [cause, members] = ['cause', 'errors'].map((name) => dataProperty(link, name, this.host));
      if (cause !== undefined) chain.add(cause);
      if (Array.isArray(members) && className(link, this.host) === 'AggregateError')
        for (const member of Array.from(members).slice(0, MAX_CAUSES)) chain.add(member);
    }
    const [first, ...causes] = [...chain].map((link) => this.single(link));
    return { ...first!, causes };
  }

  private single(error: unknown): ErrorReport {
    // A snippet calls `f()` as `(0, f)()`, which V8 quotes.
    const text = printError(error, this.host).replace(/^(TypeError: )\(0 , ([\w$]+)\)/, '$1$2');
    if (!isError(error, this.host))
      return { type: typeof error, message: text, text: `Uncaught ${text}`, frames: [], causes: [] };
    const [, type = text, message = ''] = /^(.*?): ([^]*)$/.exec(text) ?? [];
    const keys = Object.keys(error).filter((key) => !/^(name|message|stack|cause)$/.test(key));
    const own = Object.defineProperties(
      {},
      Object.fromEntries(keys.map((key) => [key, descriptorOf(error, key)!])),
    );
    const stack = stackOf(error);
    const frames = this.frames(stack.slice(Math.max(0, stack.indexOf(message)) + message.length));
    return {
      type,
      message,
      text,
      data: keys.length > 0 ? print(own, this.host) : undefined,
      frames,
      causes: [],
    };
  }

  private frames(stack: string): ErrorFrame[] {
    const frames: ErrorFrame[] = [];
    for (const [, name, inParentheses, prefix = '', bare] of stack.matchAll(FRAME)) {
      const place = inParentheses ?? bare!;
      const [, script = place, line = 0, column = 0] = /^(.*):(\d+):(\d+)$/.exec(place) ?? [];
      if (script.startsWith(OWN_URL)) continue;
      const file = script.startsWith('file://') ? fileURLToPath(script) : script;
      const isFile = path.isAbsolute(file);
      const origin: FrameFlag = isFile
        ? isDependency(file)
          ? 'dependency'
          : 'project'
        : file.startsWith('<repl')
          ? 'repl'
          : 'node';
      const frame = {
        name: name ?? `${prefix}(anonymous)`,
        file: isFile ? path.relative(this.root, file) : file,
        path: isFile ? file : undefined,
        line: Number(line),
        column: Number(column),
      };
      const isRepeat = frames.some(
        (other) =>
          other.file === frame.file &&
          other.line === frame.line &&
          other.column === frame.column &&
          other.name === frame.name,
      );
      frames.push({ ...frame, flags: isRepeat ? [origin, 'duplicate'] : [origin] });
    }
    return frames;
  }
}
