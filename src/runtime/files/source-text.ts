// Reads a signature and a doc comment from source text, without a parser.

const TOKEN = /\/\/.*|\/\*[^]*?\*\/|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|`(?:\\.|[^`\\])*`|=>|[\w$]+|\S/g;
const MAX_SIGNATURE = 2000;

/** `(a, b = 1): number` for the function or class whose text starts at `start`. */
export function signatureAt(source: string, start: number, end = source.length): string | undefined {
  if (/^(abstract\s+)?class\b/.test(source.slice(start, start + 20))) {
    const at = source.slice(start, end).search(/(?<![.\w$])constructor\s*\(/);
    return at < 0 ? '()' : signatureAt(source, start + at);
  }
  const text = source.slice(start, start + MAX_SIGNATURE);
  if (text.includes('{ [native code] }')) return '(…)';
  let [depth, opening, previous] = [0, -1, ''];
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    if (token.startsWith('/') && token.length > 1) continue;
    // After `:` or `|`, a brace opens a type and not the body.
    const opensBody = token === '{' && !/^[:|&]$/.test(previous);
    if (depth === 0 && (token === '=>' || token === ';' || opensBody))
      return opening < 0 ? `(${previous})` : tidy(text.slice(opening, index));
    if (depth === 0 && opening < 0 && (token === '(' || token === '<')) opening = index;
    const isType = depth === 0 || /^[\w$]+$/.test(previous) === (text[index - 1] !== ' ');
    if ('([{'.includes(token) || (token === '<' && isType)) depth++;
    else if (')]}'.includes(token) || (token === '>' && text[index - 1] !== ' ')) depth--;
    previous = token;
  }
  return undefined;
}

function tidy(signature: string): string {
  return signature
    .replace(TOKEN, (token) => (/^\/[/*]/.test(token) ? '' : token))
    .replace(/\s+/g, ' ')
    .replace(/\( /g, '(')
    .replace(/,? \)/g, ')')
    .trim();
}

/** The comment that ends on the line above the offset. Directives are no part of it. */
export function docAbove(source: string, offset: number): string | undefined {
  const lines = source.slice(Math.max(0, offset - 10_000), offset).split(/\r\n?|\n/);
  const inline = /\/\*\*(.*?)\*\/\s*$/.exec(lines.pop()!)?.[1];
  if (inline) return inline.trim();
  const isDirective = (line: string): boolean => /^\s*\/[/*][\s*]*#\w/.test(line);
  while (lines.length > 0 && (isDirective(lines.at(-1)!) || /^\s*@\w.*\)\s*$/.test(lines.at(-1)!)))
    lines.pop();
  const isBlock = /\*\/\s*$/.test(lines.at(-1) ?? '');
  const first = isBlock
    ? lines.findLastIndex((line) => line.includes('/*'))
    : lines.findLastIndex((line) => !/^\s*\/\//.test(line)) + 1;
  if (isBlock && !/^\s*\/\*/.test(lines[first] ?? '')) return undefined;
  const texts = lines
    .slice(first)
    .filter((line) => !isDirective(line))
    .map((line) => line.replace(/\s*\*+\/\s*$/, '').replace(/^\s*(\/\*+|\/\/+|\*)? ?/, ''));
  return texts.join('\n').trim() || undefined;
}
