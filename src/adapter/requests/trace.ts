// `cidre/trace`: switches the tracing of the function at a place, for an editor that knows no names.
import type { Site, SourceFile } from '../../runtime/files/source-file.js';
import type { Handlers } from '../context.js';

/** The innermost with a name. On the line where one starts, the cursor may be before it: on `export`, say. */
function functionAt({ sites, lines }: SourceFile, line: number, column: number): Site | undefined {
  if (line > lines.count) return undefined;
  const offset = lines.offset(line, Math.min(column, lines.lineText(line).length + 1));
  const named = sites.filter(({ kind, name }) => kind === 'function' && !name!.startsWith('('));
  const holds = ({ start, end }: Site): boolean => start <= offset && offset <= end;
  const onLine = named.filter(({ start }) => lines.position(start).line === line);
  return onLine.findLast(holds) ?? onLine[0] ?? named.findLast(holds);
}

export const TRACE_REQUEST: Handlers = {
  async 'cidre/trace'(context, args) {
    const { live, session } = context.live('tracing calls');
    const { client } = context;
    const file = client.path(args.object('source').need('string', 'path'), session.cwd);
    const line = client.line(args.need('integer', 'line'));
    const column = client.column(args.need('integer', 'column'));
    const name = functionAt(session.analysis.sitesOf(file), line, column)?.name;
    if (!name) throw new Error(`${session.display(file)}:${line}: there is no named function here`);
    if (!(await live.modules.has(file)))
      throw new Error(`${session.display(file)} has not been loaded, or is not instrumented`);
    const traced = await session.toggleTraced(file, name);
    return { name, traced, text: `${name} is ${traced ? 'traced' : 'no longer traced'}` };
  },
};
