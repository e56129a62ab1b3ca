// A workspace's inspector. Each step gives the page that is then on show.
import type { ThreadParts } from '../debugger/thread-parts.js';
import type { InspectorAction } from '../resident/contract.js';
import { oneLine } from '../runtime/tracing/trace-record.js';
import { valueOf } from './errors.js';
import type { EvaluateRequest, Evaluation } from './evaluation.js';
import { ask } from './remote-resident.js';
import type { Page } from './types.js';

interface InspectingWorkspace {
  readonly id: number;
  readonly home: Pick<ThreadParts, 'remote'>;
  evaluate(request: EvaluateRequest): Evaluation;
}

export class WorkspaceInspector {
  constructor(private readonly workspace: InspectingWorkspace) {}

  private act(action: InspectorAction): Promise<Page> {
    return ask(this.workspace.home, 'inspect', this.workspace.id, action);
  }

  async inspect(code: string, module?: string): Promise<Page> {
    valueOf(await this.workspace.evaluate({ code, module, limits: { length: 0 } }).result);
    return this.inspectLast(oneLine(code, 40));
  }

  /** Opens the last result. */
  inspectLast(name = '$1'): Promise<Page> {
    return this.act({ kind: 'start', name });
  }

  push(index: number): Promise<Page> {
    return this.act({ kind: 'push', number: index });
  }

  pop(): Promise<Page> {
    return this.act({ kind: 'pop' });
  }

  turn(by: 1 | -1): Promise<Page> {
    return this.act({ kind: 'turn', number: by });
  }

  goTo(page: number): Promise<Page> {
    return this.act({ kind: 'goTo', number: page });
  }

  setPageSize(rows: number): Promise<Page> {
    return this.act({ kind: 'setPageSize', number: rows });
  }

  refresh(): Promise<Page> {
    return this.act({ kind: 'refresh' });
  }

  clear(): Promise<void> {
    return ask(this.workspace.home, 'stopInspecting', this.workspace.id);
  }

  /** Binds the value on show to a name. */
  async define(name: string, module?: string): Promise<Page> {
    const { workspace } = this;
    if (!/^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(name)) throw new Error(`"${name}" is not a name`);
    await ask(workspace.home, 'takeInspected', workspace.id);
    valueOf(await workspace.evaluate({ code: `const ${name} = $1`, module, isTopLevel: true }).result);
    return this.refresh();
  }
}

export function pageLines({ path, type, text, rows, page, pages, count }: Page): string[] {
  const width = String(rows.at(-1)?.index).length;
  return [
    `${path.join(' > ')}: ${rows.length > 0 ? type : text}`,
    ...rows.map(
      ({ index, name, text, opens }) =>
        `${opens ? `[${index}]`.padStart(width + 2) : ' '.repeat(width + 2)} ${name}: ${text}`,
    ),
    ...(pages > 1 ? [`page ${page + 1} of ${pages}, ${count} rows`] : []),
  ];
}
