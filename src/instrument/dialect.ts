// What can be told about a file without parsing it. Loading this must not load Babel.

export function isTypeScript(filename: string): boolean {
  return /\.([cm]?ts|tsx)$/.test(filename);
}

/** Whether Node cannot run the file as it is. */
export function needsLowering(filename: string): boolean {
  return isTypeScript(filename) || filename.endsWith('.jsx');
}

export function isSourceFile(filename: string): boolean {
  return /\.([cm]?[jt]s|[jt]sx)$/.test(filename) && !/\.d\.[cm]?ts$/.test(filename);
}

export function isComponent(filename: string): boolean {
  return /\.(vue|svelte|astro)$/.test(filename);
}

/** Whether a file of this kind can take directives and breakpoints. */
export function holdsCode(filename: string): boolean {
  return isSourceFile(filename) || isComponent(filename);
}

/** Also true of a string that looks like a directive, so only a parse is certain. */
export function holdsDirective(source: string): boolean {
  return /\/[/*][\s*/]*#(dbg|break|trace|light)(?![\w-])/i.test(source);
}

/** As `holdsDirective`, with near misses, which deserve a warning. */
export function mayHoldDirective(source: string): boolean {
  return /\/[/*][\s*/]*#(?!\s*source|region|endregion|__)\s?[bdelrt]/i.test(source);
}

export function isInstrumentedCode(source: string): boolean {
  return /function \$cdrLoad[0-9a-f]{10}\(/.test(source);
}

export function withoutByteOrderMark(source: string): string {
  return source.charCodeAt(0) === 0xfeff ? source.slice(1) : source;
}
