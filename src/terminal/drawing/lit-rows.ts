// Lit lines as highlighted source, with their values in a column beside it.
import type { LitLine } from '../../debugger/machine/event-text.js';
import { Highlighter } from './highlight.js';
import { withoutTabs } from './listing.js';
import { fit, fitEnd, piece, type Row, rowWidth, textWidth, UNITS_PER_COLUMN } from './rows.js';

/** Of a row that is too short for both, the code gets this part and the values the rest. */
const CODE_SHARE = 0.55;
const MAX_INDENT = 8;

const widest = (widths: number[]): number => widths.reduce((a, b) => Math.max(a, b), 0);

export function litRows(lines: LitLine[], width: number): Row[] {
  const places = lines.map(({ file, line }) => fitEnd(piece(`${file}:${line}`).text, Math.ceil(width / 4)));
  const placeWidth = widest(places.map(textWidth));
  const room = Math.max(1, width - placeWidth - 3);
  const indents = lines.map(({ code }) => withoutTabs(/^\s*/.exec(code)![0]).length);
  const margin = indents.reduce((a, b) => Math.min(a, b), Infinity);
  const codes = lines.map(({ code }, index): Row => {
    const text = code.trim().slice(0, room * UNITS_PER_COLUMN);
    const indent = ' '.repeat(Math.min(indents[index]! - margin, MAX_INDENT));
    return [piece(indent), ...new Highlighter(text).row(0, text.length, withoutTabs)];
  });
  const column = Math.min(widest(codes.map(rowWidth)), Math.floor(room * CODE_SHARE));
  return lines.map(({ label }, index) => {
    const place = places[index]!;
    const values = piece(`  // ${label}`, 'light');
    const code = fit(codes[index]!, Math.max(column, room - rowWidth([values])));
    const gap = piece(' '.repeat(Math.max(0, Math.min(column, room - rowWidth([values])) - rowWidth(code))));
    const gutter = piece(`${place}${' '.repeat(placeWidth - textWidth(place))} │ `, 'dim');
    return fit([gutter, ...code, gap, values], width);
  });
}
