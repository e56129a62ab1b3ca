// The inspector. Each session has its own.
import { pageLines, type WorkspaceInspector } from '../../live/inspector.js';
import type { Page } from '../../live/types.js';
import { oneLine } from '../../runtime/tracing/trace-record.js';
import { moduleOf } from '../evaluate.js';
import type { Exchange } from '../exchange.js';
import { type Handler, type Layer, op, withCiderNames } from '../middleware.js';
import { asText } from '../output.js';
import type { Reply } from '../types.js';
import { ednString } from '../wire/edn.js';

export const PAGE_SIZE = { 'page-size': { type: 'integer', doc: 'The rows on a page' } } as const;

const returns = {
  value: "The page, in the EDN that CIDER's inspector draws",
  path: 'The names that lead to it, in EDN',
  text: 'The page as plain text',
};

function rendered({ type, text, count, page, pages, pageSize, rows, path }: Page): string {
  const lines = [
    ednString(`Class: ${type}`),
    ednString(`Value: ${text}`),
    ...(count > 0 ? [ednString(`Count: ${count}`), '', '"--- Contents:"'] : []),
    ...rows.map((row) => `${ednString(`  ${row.name} = `)} (:value ${ednString(row.text)} ${row.index})`),
    ...(pages > 1
      ? ['', '"--- Page Info:"', `"  Page size: ${pageSize}, showing page: ${page + 1} of ${pages}"`]
      : []),
    ...(path.length > 1 ? ['', '"--- Path:"', ednString(`  ${path.join(' ')}`)] : []),
  ];
  return `(${lines.map((line) => `${line} (:newline)`.trim()).join(' ')})`;
}

function pageReply(page: Page): Reply {
  return {
    value: rendered(page),
    path: `(${page.path.map(ednString).join(' ')})`,
    text: asText(pageLines(page)),
  };
}

export async function inspectLast({ session }: Exchange, code: string, pageSize?: number): Promise<Reply> {
  const { inspector } = session.workspace;
  const page = await inspector.inspectLast(oneLine(code, 40));
  return pageReply(pageSize === undefined ? page : await inspector.setPageSize(pageSize));
}

function move(doc: string, act: (inspector: WorkspaceInspector) => Promise<Page>): Handler {
  return op({
    doc,
    returns,
    run: async (_given, { session }) => pageReply(await act(session.workspace.inspector)),
  });
}

export const inspector: Layer = {
  name: 'inspect',
  requires: ['clone'],
  handles: withCiderNames({
    'inspect-push': op({
      doc: 'Open a part of the inspected value',
      requires: { idx: { type: 'integer', doc: 'The number of its row' } },
      returns,
      run: async ({ idx }, { session }) => pageReply(await session.workspace.inspector.push(idx)),
    }),
    'inspect-pop': move('Go back to the value that holds this one', (each) => each.pop()),
    'inspect-next-page': move('Show the next page', (each) => each.turn(1)),
    'inspect-prev-page': move('Show the previous page', (each) => each.turn(-1)),
    'inspect-set-page-size': op({
      doc: 'Set the number of rows on a page',
      requires: PAGE_SIZE,
      returns,
      run: async (given, { session }) =>
        pageReply(await session.workspace.inspector.setPageSize(given['page-size'])),
    }),
    'inspect-refresh': op({
      doc: 'Show the value as it is now',
      optional: PAGE_SIZE,
      returns,
      async run({ 'page-size': size }, { session: { workspace } }) {
        if (size !== undefined) await workspace.inspector.setPageSize(size);
        return pageReply(await workspace.inspector.refresh());
      },
    }),
    'inspect-def-current-value': op({
      doc: 'Bind the inspected value to a name',
      requires: { 'var-name': 'The name' },
      optional: { ns: "The module; by default the session's" },
      returns,
      async run({ 'var-name': name, ns }, exchange) {
        const module = await moduleOf(exchange, ns);
        return pageReply(await exchange.session.workspace.inspector.define(name, module));
      },
    }),
    'inspect-clear': op({
      doc: 'Let go of the inspected value',
      async run(_given, { session }) {
        await session.workspace.inspector.clear();
        return {};
      },
    }),
  }),
};
