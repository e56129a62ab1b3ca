// `cidre/evaluate`: a selection or a top-level form of an editor's buffer, evaluated in its module.
import type { Result } from '../../live/types.js';
import { Lines, type Range } from '../../runtime/files/lines.js';
import type { Arguments } from '../arguments.js';
import type { AdapterContext, Handlers } from '../context.js';
import type { EditorWorkspace } from '../editor-workspace.js';
import { Pending } from '../pending.js';

interface Form {
  code: string;
  range: Range;
  isSelection: boolean;
}

async function formIn({ client, running }: AdapterContext, args: Arguments, file: string): Promise<Form> {
  const text = args.need('string', 'text').replace(/^\ufeff/, '');
  const lines = new Lines(text);
  const offsetAt = (lineName: string, columnName: string): number => {
    const line = client.line(args.need('integer', lineName));
    if (line > lines.count) throw new Error(`"${lineName}" is past the end of the text`);
    const column = client.column(args.need('integer', columnName));
    return lines.offset(line, Math.min(column, lines.lineText(line).length + 1));
  };
  const formFrom = (start: number, code: string, isSelection: boolean): Form => ({
    code,
    range: lines.range(start, start + code.length),
    isSelection,
  });

  const start = offsetAt('line', 'column');
  const hasEnd = (args.integer('endLine') ?? args.integer('endColumn')) !== undefined;
  const end = hasEnd ? offsetAt('endLine', 'endColumn') : start;
  if (end < start) throw new Error('the selection ends before it starts');
  const selected = text.slice(start, end);
  if (selected.trim()) return formFrom(start + selected.search(/\S/), selected.trim(), true);

  const { formAt } = await import('../../live/snippet.js');
  const { code, position } = await formAt(text, { file, ...lines.position(start) }).catch((error: Error) => {
    if (error.name !== 'InstrumentError') throw error;
    const fault = error.message.replace(file, () => running.display(file));
    throw new Error(`${fault}; correct that, or select the code to evaluate`);
  });
  return formFrom(lines.offset(position.line, position.column), code, false);
}

async function load(program: EditorWorkspace, file: string, signal: AbortSignal): Promise<Result> {
  const { live, session } = program;
  const module = live.modules.findModule(file);
  // It would get an empty namespace, which none of the program's code sees.
  if (!live.modules.mainThread.context.getsProbes(file))
    throw new Error(
      `${module} is not instrumented; see "scope", "include" and "exclude" in the launch configuration`,
    );
  if (live.modules.mainThread.stop)
    throw new Error(`${module} has not loaded, and cannot while the program is paused`);
  program.print([`cidre: loading ${session.display(file)}, which the program had not loaded`]);
  return program.evaluate({ module, load: true }, signal);
}

/** A selection inside a function may name its variables; one from the margin is top-level code. */
async function isForPausedScope({ session }: EditorWorkspace, file: string, form: Form): Promise<boolean> {
  const frame = await session.stops[0]?.frame();
  return form.isSelection && form.range.column > 1 && frame?.source.path === file;
}

function outcome(program: EditorWorkspace, result: Result): object {
  const { kind } = result;
  if (kind === 'value') return { kind, text: result.text, type: result.type, defined: result.defined };
  if (kind === 'interrupted') return { kind, text: kind, defined: [] };
  return { kind, text: result.error.text, stack: program.errorText(result.error), defined: [] };
}

export const FORM_REQUEST: Handlers = {
  async 'cidre/evaluate'(context, args) {
    const program = context.live('evaluating in a module');
    const { live, session } = program;
    const file = context.client.path(args.object('source').need('string', 'path'), session.cwd);
    const mark = args.boolean('dbg');
    const form = await formIn(context, args, file);
    const { code, range } = form;
    const position = { file, line: range.line, column: range.column };

    return new Pending(async (signal) => {
      await program.locate();
      const loading = (await live.modules.has(file)) ? undefined : await load(program, file, signal);
      const isTopLevel = mark || !(await isForPausedScope(program, file, form));
      // The end of an evaluation ends `continue-all`, which would pass these marks.
      if (mark && session.stopsNoMore) await program.evaluate({ code: '$1', module: file }, signal);
      const hasFailed = !!loading && loading.kind !== 'value';
      const result = hasFailed
        ? loading
        : await program.evaluate({ code, module: file, position, mark, isTopLevel }, signal);
      context.noteLiveChange();
      return {
        ...outcome(program, result),
        module: live.modules.nameOf(file),
        loaded: !!loading && !hasFailed,
        ...context.client.range(range),
      };
    });
  },
};
