// The inspector: a path into a value, shown a page at a time. It keeps its values while the program runs.
import type { Engine } from '../runtime/engine.js';
import { type Child, Values } from '../runtime/values/values.js';
import type { InspectorAction, Page } from './contract.js';

const DEFAULT_PAGE_SIZE = 32;
const MAX_PAGE_SIZE = 10_000;

interface Level {
  name: string;
  /** The value's reference, and what was read of it, in a store of the level's own. */
  values: Values;
  value: unknown;
  page: number;
}

export class Inspector {
  private levels: Level[] = [];
  private pageSize = DEFAULT_PAGE_SIZE;
  /** The rows on show. Opening one gives the value that was seen, whatever has happened since. */
  private shown = new Map<number, Child>();

  constructor(private readonly engine: Engine) {}

  get value(): unknown {
    return this.top.value;
  }

  private get top(): Level {
    if (this.levels.length === 0) throw new Error('nothing is being inspected');
    return this.levels.at(-1)!;
  }

  /** `latest` is what `start` opens. */
  act(action: InspectorAction, latest: unknown): Page {
    switch (action.kind) {
      case 'start':
        this.levels = [];
        this.open(action.name, latest);
        break;
      case 'push':
        this.push(action.number);
        break;
      case 'pop':
        if (this.levels.length > 1) this.levels.pop();
        break;
      case 'turn':
        this.top.page += action.number;
        break;
      case 'goTo':
        this.top.page = action.number;
        break;
      case 'setPageSize':
        if (!Number.isInteger(action.number) || action.number < 1 || action.number > MAX_PAGE_SIZE)
          throw new Error(`a page holds 1 to ${MAX_PAGE_SIZE} rows`);
        this.pageSize = action.number;
        for (const level of this.levels) level.page = 0;
    }
    return this.render();
  }

  private open(name: string, value: unknown): void {
    this.levels.push({
      name,
      value,
      values: new Values(this.engine.host, this.engine.withoutProbes),
      page: 0,
    });
  }

  private push(index: number): void {
    const { values } = this.top;
    const row = this.shown.get(index);
    if (!row) throw new Error(`there is no row ${index} on this page`);
    if (row.value.ref === undefined) throw new Error(`${row.name} has nothing inside`);
    this.open(row.name, values.opened(row.value.ref));
  }

  private render(): Page {
    const { top, pageSize } = this;
    const { values, value } = top;
    values.clear();
    const { ref, text, type, items = 0 } = values.describe(value);
    const named = ref ? values.properties(ref) : [];
    const count = items + named.length;
    const pages = Math.max(1, Math.ceil(count / pageSize));
    const page = (top.page = Math.max(0, Math.min(top.page, pages - 1)));
    const start = page * pageSize;
    const children = [
      ...(start < items ? values.items(ref!, start, pageSize) : []),
      ...named.slice(Math.max(0, start - items), Math.max(0, start + pageSize - items)),
    ];
    this.shown = new Map(children.map((child, index) => [start + index, child]));
    const rows = [...this.shown].map(([index, child]) => ({
      index,
      name: child.name,
      text: child.value.text,
      opens: child.value.ref !== undefined,
    }));
    return { path: this.levels.map(({ name }) => name), type, text, count, page, pages, pageSize, rows };
  }
}
