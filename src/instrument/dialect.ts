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

export function isInstrumentedCode(source: string): boolean {
  return /function \$cdrLoad[0-9a-f]{10}\(/.test(source);
}

export function withoutByteOrderMark(source: string): string {
  return source.charCodeAt(0) === 0xfeff ? source.slice(1) : source;
}
