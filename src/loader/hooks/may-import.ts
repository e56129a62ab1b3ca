/** Another tool's hooks must come after cidre's, so registering counts too. */
const IMPORT = /\b(import\s*[({*"'\w]|export\s+[{*\w]|register\b)/g;
const MAX_COMMENT_LINE = 200;

/** Only a comment that has its lines to itself is sure to be one. */
function isInComment(code: string, index: number): boolean {
  const before = code.slice(Math.max(0, index - MAX_COMMENT_LINE), index);
  const opener = /(?:^|\n)[ \t]*(\/\/|\/?\*)[^\n\r]*$/.exec(
    before.length < index ? `.${before}` : before,
  )?.[1];
  return opener === '//' || (!!opener && code.lastIndexOf('/*', index) > code.lastIndexOf('*/', index));
}

/** False if running this code cannot lead to Node's loader of ES modules. */
export function mayImport(code: string): boolean {
  for (const { index } of code.matchAll(IMPORT)) if (!isInComment(code, index)) return true;
  return false;
}
