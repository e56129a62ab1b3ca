// Node's report of an import that a module does not export. It quotes the line that ran, which may have probes.
// And with a hooks thread, Node cannot tell that the module is CommonJS, and leaves out its hint.
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { inspect } from 'node:util';
import { textOnDisk } from '../../loader/built/sources.js';
import { SCRIPT_BREAK } from '../../runtime/files/lines.js';
import { ignore } from '../../system/log.js';

const QUOTE = /^(file:.*):(\d+)\n.*\n\s*(\^+)\n/;
const PLAIN = /The requested module '(?<specifier>.*)' does not provide an export named '(?<name>.*)'/;
const HINTED =
  /Named export '(?<name>.*)' not found\. The requested module '(?<specifier>.*)' is a CommonJS[^]*?import pkg from .*\n(const .*\n)?/;

/** Node has put it in `require`'s cache to look for its exports. */
function isCommonJs(specifier: string, importer: string): boolean {
  try {
    const require = createRequire(importer);
    return require.resolve(specifier) in require.cache;
  } catch (error) {
    return ignore(error) ?? false;
  }
}

function hint(specifier: string, name: string, line: string): string {
  const names = /\{.*\}/.exec(line)?.[0].replace(/\sas\s/g, ': ');
  return [
    `Named export '${name}' not found. The requested module '${specifier}' is a CommonJS module, which may not support all module.exports as named exports.`,
    'CommonJS modules can always be imported via the default export, for example using:\n',
    `import pkg from '${specifier}';`,
    names ? `const ${names} = pkg;\n` : '',
  ].join('\n');
}

/** Undefined for any other error. */
export function missingExportReport(error: Error): string | undefined {
  const report = error.name === 'SyntaxError' ? inspect(error) : '';
  const [quote, url = '', line, carets] = QUOTE.exec(report) ?? [];
  const message = quote ? (HINTED.exec(report) ?? PLAIN.exec(report)) : null;
  const written = message && textOnDisk(fileURLToPath(url))?.split(SCRIPT_BREAK)[Number(line) - 1];
  if (!written) return undefined;
  const { specifier = '', name = '' } = message.groups!;
  const column = written.indexOf(name, written.search(/\b(im|ex)port\b/) + 'import'.length);
  if (column < 0) return undefined;
  const isHinted = HINTED.test(message[0]) || isCommonJs(specifier, url);
  const rest = report
    .slice(quote!.length)
    .replace(message[0], (own) => (isHinted ? hint(specifier, name, written) : own));
  return `${url}:${line}\n${written}\n${written.slice(0, column).replace(/[^\t]/g, ' ')}${carets}\n${rest}`;
}
