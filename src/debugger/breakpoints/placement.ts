// Which site a line and column mean.
import type { Site, SourceFile } from '../../runtime/source-file.js';

function startingOn(table: SourceFile, line: number): Site[] {
  const [start, end] = [table.lines.offset(line), table.lines.offset(line + 1)];
  return table.sites.filter(
    (site) => site.kind !== 'function' && site.kind !== 'hidden' && site.start >= start && site.start < end,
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

/** The line's first statement. A line inside a long expression has its first expression; any other, the next statement. */
export function siteAtLine(table: SourceFile, line: number): Site | undefined {
  if (line > table.lines.count) return undefined;
  const onLine = startingOn(table, line);
  const offset = table.lines.offset(line);
  const lineEnd = table.lines.offset(line + 1);
  const closesHere = table.sites.find(
    ({ kind, end }) => kind === 'expression' && end > offset && end < lineEnd,
  );
  const isChainLink = /^\s*\??\./.test(table.lines.lineText(line));
  return (
    onLine.find(({ kind }) => kind === 'statement') ??
    (isChainLink ? closesHere : undefined) ??
    onLine[0] ??
    table.sites.find(({ kind, start }) => kind === 'statement' && start >= offset)
  );
}

/** The places on a line at which `here` stops: those of stepping, or else its statements. */
export function stopsOnLine(table: SourceFile, line: number): Site[] {
  const onLine = startingOn(table, line);
  const stops = onLine.filter(({ isStop }) => isStop);
  if (onLine.length > 0) return stops.length > 0 ? stops : onLine;
  const link = siteAtLine(table, line);
  return link?.kind === 'expression' ? [link] : [];
}

export function statementAround(site: Site): Site {
  const isPart = site.kind === 'expression' || (site.kind === 'hidden' && site.parent!.kind !== 'function');
  return isPart ? statementAround(site.parent!) : site;
}

/** The first statement of each function that has this name, or `Owner.name`. */
export function functionEntries(table: SourceFile, name: string): Site[] {
  const functions = table.sites.filter(
    (site) => site.kind === 'function' && (site.name === name || site.name!.endsWith(`.${name}`)),
  );
  return functions.flatMap(
    ({ id }) => table.sites.find(({ owner, kind }) => owner === id && kind === 'statement') ?? [],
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
