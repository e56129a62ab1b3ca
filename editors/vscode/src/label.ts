// A value's text, made fit to stand inside a line of code.

/** Control characters and direction overrides could hide or reorder the code around the value. */
const UNSAFE = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;

export function label(value: string, maxLength: number, prefix = '=> '): string {
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  const characters = [...value.replace(UNSAFE, escape)];
  const shown = characters.length > maxLength ? [...characters.slice(0, maxLength - 1), '…'] : characters;
  // The editor would collapse a run of plain spaces.
  return (prefix + shown.join('')).replaceAll(' ', '\u00a0');
}

const ROW_LENGTH = 200;

/** For a row of a tree. */
export function rowLabel(text: string): string {
  return label(text, ROW_LENGTH, '').replaceAll('\u00a0', ' ');
}

/** In a list to pick from, VS Code would draw `$(name)` as an icon. */
export function pickLabel(text: string): string {
  return rowLabel(text).replaceAll('$(', '\\$(');
}
