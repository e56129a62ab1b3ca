// What the runtime remembers of recent throws, for the stop that shows an error which ends the program.
import { REMEMBERED_THROWS } from './contract.js';
import type { Engine } from './engine.js';
import { isObject } from './values/reflect.js';
import type { Place, StackMapper } from './stack-trace.js';

export class ThrowMemory {
  private throws: { id: number; error: unknown; scopes: unknown[] }[] = [];

  constructor(
    private readonly engine: Engine,
    private readonly stacks: StackMapper,
  ) {}

  /** For a trace of calls: only V8 sees an error that no `throw` of the project made. */
  note(value: unknown): void {
    this.engine.callTraces.thrown = { value, at: ++this.engine.stack.clock };
  }

  fatalError(): unknown {
    return this.engine.halted?.kind === 'fatal' ? this.engine.halted.error : undefined;
  }

  /** Keeps the scopes at a throw, in case the error later ends the program. Gives the id of its first throw. */
  remember(id: number, error: unknown, ...scopes: unknown[]): number {
    const first = isObject(error) && this.throws.find((known) => known.error === error);
    if (first) return first.id;
    this.throws = [...this.throws.slice(1 - REMEMBERED_THROWS), { id, error, scopes }];
    return id;
  }

  /** The id under which the throw of the fatal error was remembered. */
  fatalThrow(): number | undefined {
    return this.throws.findLast(({ error }) => Object.is(error, this.fatalError()))?.id;
  }

  scope(id: number, index: number): unknown {
    return this.throws.find((known) => known.id === id)?.scopes[index];
  }

  /** Where the fatal error was made or thrown, as far as instrumented code shows it. */
  fatalPlace(): Place | undefined {
    const error = this.fatalError();
    const { thrown } = this.engine;
    if (!thrown || !Object.is(thrown.value, error)) {
      const made = this.stacks.placeOf(error);
      const table = made && this.engine.fileOf(made.key)?.table;
      if (!table || table.asRun === table) return made;
      return { key: made.key, offset: table.sites[table.asRun.innermostSite(made.offset).id]!.start };
    }
    return { key: thrown.key, offset: this.engine.fileOf(thrown.key)?.table.sites[thrown.site]!.start ?? 0 };
  }
}
