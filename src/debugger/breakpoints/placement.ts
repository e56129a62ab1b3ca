// Which site a line and column mean.
import type { Site, SourceFile } from '../../runtime/files/source-file.js';
import { namesIn } from '../evaluation/snippets.js';

function startingOn(table: SourceFile, line: number): Site[] {
  const [start, end] = [table.lines.offset(line), table.lines.offset(line + 1)];
  return table.sites.filter(
    (site) =>
      (site.kind === 'statement' || site.kind === 'expression') && site.start >= start && site.start < end,
  );
}

/** The outermost expression that starts at the column; failing that, what a user pointing there would mean. */
export function siteAtColumn(table: SourceFile, line: number, column: number): Site | undefined {
  if (column > table.lines.lineText(line).length) return undefined;
  const offset = table.lines.offset(line, column);
  const onLine = startingOn(table, line);
  const exact = onLine.filter(({ start }) => start === offset);
  const around = table.innermostSite(offset);
  const isInside = around.kind === 'expression';
  return (
    exact.find(({ kind }) => kind === 'expression') ??
    exact[0] ??
    (isInside ? around : onLine.find(({ start }) => start > offset))
  );
}

const isBefore = ({ kind }: Site): boolean => kind === 'statement' || kind === 'point';

function earliest(sites: Site[]): Site | undefined {
  return sites.reduce<Site | undefined>(
    (first, site) => (first && first.start <= site.start ? first : site),
    undefined,
  );
}

/** Where a call of the function first stops. */
export function entryOf(table: SourceFile, { id }: Site): Site | undefined {
  return earliest(table.sites.filter((site) => site.owner === id && isBefore(site)));
}

/** The site before the line's work. A line that has none means the next one in its function that has. */
function siteAtLine(table: SourceFile, line: number): Site | undefined {
  if (line > table.lines.count) return undefined;
  const [start, end] = [table.lines.offset(line), table.lines.offset(line + 1)];
  const onLine = table.sites.filter((site) => site.id > 0 && site.start >= start && site.start < end);
  // The label of a `case` is compared far more often than it is chosen.
  const isLabel = /^\s*case\b/.test(table.lines.lineText(line));
  const own = isLabel
    ? onLine.find(({ kind }) => kind === 'statement')
    : (earliest(onLine.filter(isBefore)) ?? onLine.find(({ kind }) => kind === 'expression'));
  const head = onLine.find(({ kind }) => kind === 'function');
  if (own || head) return own ?? entryOf(table, head!);
  const { owner } = table.innermostSite(start + Math.max(0, table.lines.lineText(line).search(/\S/)));
  return earliest(table.sites.filter((site) => site.owner === owner && isBefore(site) && site.start >= end));
}

/** A loop's line runs on each pass. Its statement counts too if the head has work before the first. */
export function sitesAtLine(table: SourceFile, line: number, condition = ''): Site[] {
  const site = siteAtLine(table, line);
  if (!site) return [];
  const lineEnd = table.lines.offset(table.lines.position(site.start).line + 1);
  const pass = table.sites.find(
    (each) => each.kind === 'point' && each.isLoop && each.parent === site && each.start < lineEnd,
  );
  if (!pass) return [site];
  const mentioned = namesIn(condition);
  const needsPass = pass.name?.split(' ').some((name) => mentioned.has(name));
  return pass.isCall && !needsPass ? [site, pass] : [pass];
}

/** The places on a line at which `here` stops: those of stepping, or else its statements. */
export function stopsOnLine(table: SourceFile, line: number): Site[] {
  const onLine = startingOn(table, line);
  const stops = onLine.filter(({ isStop }) => isStop);
  if (onLine.length > 0) return stops.length > 0 ? stops : onLine;
  const [start, end] = [table.lines.offset(line), table.lines.offset(line + 1)];
  const link = table.sites.find((site) => site.kind === 'expression' && site.end > start && site.end < end);
  if (link && /^\s*\??\./.test(table.lines.lineText(line))) return [link];
  return table.sites.filter((site) => site.kind === 'point' && site.start >= start && site.start < end);
}

export function statementAround(site: Site): Site {
  const isPart =
    site.kind === 'expression' ||
    ((site.kind === 'hidden' || site.kind === 'point') && site.parent!.kind !== 'function');
  return isPart ? statementAround(site.parent!) : site;
}

/** The functions that have this name, or `Owner.name`. A class stands for its constructor. */
export function functionsNamed(table: SourceFile, name: string): Site[] {
  return table.sites.filter(
    (site) =>
      site.kind === 'function' &&
      (site.name === name || site.name!.endsWith(`.${name}`) || site.name === `${name}.constructor`),
  );
}

/** Where a line of the old text is in the new one. */
export async function lineAfterEdit(before: string, after: string, line: number): Promise<number> {
  const { diffLines } = await import('diff');
  let [old, fresh] = [1, 1];
  const changes = diffLines(before, after, { ignoreWhitespace: true });
  for (const [index, { added, removed, count }] of changes.entries()) {
    if (!added && line < old + count) {
      const next = changes[index + 1];
      return fresh + (removed ? Math.min(line - old, next?.added ? next.count - 1 : 0) : line - old);
    }
    if (!added) old += count;
    if (!removed) fresh += count;
  }
  return fresh;
}
