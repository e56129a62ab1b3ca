// The scripts inside a Vue, Svelte or Astro component. Loading this must not load Babel.
import type { Span } from '../runtime/files/source-file.js';

const FRONT_MATTER = /^(\s*---[^\S\r\n]*)(\r?\n[^]*?)^---/m;
const COMMENT_OR_SCRIPT =
  /<!--[^]*?-->|(<script(?:\s(?:"[^"]*"|'[^']*'|[^'">])*)?(?<!\/)>)([^]*?)<\/script\s*>/g;
/** Such as JSON, or a shader. */
const NOT_CODE =
  /\stype\s*=\s*(?!["']?(module|ts|text\/(java|type)script)\b)|\slang\s*=\s*(?!["']?([jt]sx?|typescript)\b)/;

export function scriptsOf(source: string, filename: string): Span[] {
  const scripts: Span[] = [];
  const front = filename.endsWith('.astro') ? FRONT_MATTER.exec(source) : null;
  if (front?.index === 0) scripts.push({ start: front[1]!.length, end: front[0].length - '---'.length });
  COMMENT_OR_SCRIPT.lastIndex = scripts[0]?.end ?? 0;
  for (const { index, 1: tag, 2: code } of source.matchAll(COMMENT_OR_SCRIPT))
    if (tag && !NOT_CODE.test(tag))
      scripts.push({ start: index + tag.length, end: index + tag.length + code!.length });
  return scripts;
}

/** One program with each script at its own offsets. Later scripts are blocks, since they may reuse a name. */
export function asProgram(source: string, filename: string): { code: string; filename: string } {
  let code = '';
  const blankUpTo = (end: number): string =>
    source.slice(code.length, end).replace(/[^\r\n\u2028\u2029]/g, ' ');
  for (const [index, { start, end }] of scriptsOf(source, filename).entries())
    code += `${blankUpTo(start - 1)}${index > 0 ? '{' : ' '}${source.slice(start, end)}${index > 0 ? '}' : ';'}`;
  const hasJsx = /<script\s[^>]*lang=["']?[jt]sx/.test(source);
  return { code: code + blankUpTo(source.length), filename: `${filename}.${hasJsx ? 'tsx' : 'ts'}` };
}
