// One user's place in a live program: a REPL, an nREPL session or an editor.
import { EventEmitter } from 'node:events';
import path from 'node:path';
import {
  completeIn,
  type Completions,
  frameScope,
  keysOf,
  type NameScope,
} from '../debugger/evaluation/completion.js';
import type { ThreadParts } from '../debugger/thread-parts.js';
import { SCRATCH } from '../resident/contract.js';
import { matching } from '../runtime/values/members.js';
import { ignore } from '../system/log.js';
import { valueOf } from './errors.js';
import type { EvaluateRequest, Evaluation, EvaluationContext, EvaluationOwner } from './evaluation.js';
import type { RunningEvaluations } from './evaluations.js';
import { WorkspaceInspector } from './inspector.js';
import { withSource } from './lookup.js';
import type { Reloader } from './reload/reloader.js';
import { ask } from './remote-resident.js';
import type { Definition, ErrorReport, PrintLimits } from './types.js';

/** What a workspace, and so a dot command, can reach of the program. */
export interface LiveParts extends EvaluationContext {
  readonly evaluations: RunningEvaluations;
  readonly reloader: Reloader;
}

interface WorkspaceEvents {
  closed: [];
  /** What its evaluations write, also long after they have ended. */
  output: [stream: 'stdout' | 'stderr', text: string, evaluation: number];
  needsInput: [evaluation: number];
  /** A late throw or rejection. */
  uncaught: [error: ErrorReport, evaluation: number];
}

export class Workspace extends EventEmitter<WorkspaceEvents> implements EvaluationOwner {
  limits: PrintLimits = { depth: 4, items: 100, length: 10_000 };
  /** Whether output and input come as events, instead of going through the program's own streams. */
  isRouted = true;
  /** Where it last evaluated, which is where its last results are. */
  thread: ThreadParts | undefined;
  /** The latest error of an evaluation or of the program. */
  error: ErrorReport | undefined;
  readonly inspector: WorkspaceInspector = new WorkspaceInspector(this);
  private readonly chores = new Set<AbortController>();

  constructor(
    readonly id: number,
    readonly live: LiveParts,
    public module: string,
  ) {
    super();
  }

  get home(): ThreadParts {
    return this.thread && !this.thread.cdp.isClosed ? this.thread : this.live.modules.mainThread;
  }

  evaluate(request: EvaluateRequest): Evaluation {
    return this.live.evaluations.begin(this, request);
  }

  /** Does work outside the program, whose signal `interrupt` aborts. */
  async interruptibly<Result>(work: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
    const chore = new AbortController();
    this.chores.add(chore);
    try {
      return await work(chore.signal);
    } catch (error) {
      throw chore.signal.aborted ? new Error('interrupted') : error;
    } finally {
      this.chores.delete(chore);
    }
  }

  /** Ends all its unfinished evaluations and other work. False if there is none. */
  async interrupt(): Promise<boolean> {
    const own = this.live.evaluations.unfinished.filter(({ workspace }) => workspace === this);
    const hadChores = this.chores.size > 0;
    for (const chore of this.chores) chore.abort();
    for (const evaluation of own.reverse()) await evaluation.interrupt();
    return hadChores || own.length > 0;
  }

  /** Loads the module if it has not loaded. Gives its name. */
  async load(module: string): Promise<string> {
    const { live } = this;
    if (await live.modules.has(module)) return live.modules.nameOf(module);
    const name = live.modules.findModule(module);
    if (!(await live.modules.has(name)))
      valueOf(await live.evaluations.begin(this, { module: name, load: true }).result);
    if (await live.modules.has(name)) return name;
    throw new Error(
      `${name} is compiled output or gets no probes, so its names cannot be reached; see --include`,
    );
  }

  async enter(module: string): Promise<void> {
    this.module = await this.load(module);
  }

  /** An empty text is the end of the input. */
  input(text: string): void {
    ask(this.home, 'input', this.id, text).catch(ignore);
  }

  /** `text` is what stands before the cursor. */
  async complete(text: string, module = this.module): Promise<Completions> {
    const { live, id } = this;
    const file = live.modules.fileOf(module);
    const [stop] = live.session.stops;
    const frame = await stop?.frame();
    const seen = frame && (await live.modules.has(frame.source.path)) ? frame.source.path : file;
    const thread = (await live.modules.threadWith(seen)) ?? live.modules.mainThread;
    const inModule: NameScope = {
      folder: file === SCRATCH ? live.session.cwd : path.dirname(file),
      candidates: (keys, typed) => ask(thread, 'complete', id, seen, keys, typed),
      index: (name) => ask(thread, 'index', id, seen, name).catch(ignore),
    };
    if (!stop || !frame) return completeIn(inModule, text);
    const paused = frameScope(stop, frame);
    const candidates: NameScope['candidates'] = async (keys, typed) => {
      const local = await paused.candidates(keys, typed);
      return keys.length > 0 && local.length > 0
        ? local
        : matching(typed, [...local, ...(await inModule.candidates(keys, typed))]);
    };
    return completeIn({ ...paused, candidates }, text);
  }

  /** `name` may be a dotted path. */
  async lookup(name: string, module = this.module): Promise<Definition | undefined> {
    const file = this.live.modules.fileOf(module);
    const thread = await this.live.modules.requireThreadWith(file);
    const keys = await keysOf(name);
    const found = keys.length > 0 ? await ask(thread, 'lookup', this.id, file, keys) : undefined;
    if (!found) return undefined;
    const { location, ...definition } = found;
    return location ? withSource(definition, thread, location) : definition;
  }

  /** As `lookup`, and `Till.price` also finds a method. */
  async lookupCallable(name: string, module = this.module): Promise<Definition | undefined> {
    const found = await this.lookup(name, module);
    return found || !name.includes('.')
      ? found
      : this.lookup(name.replace(/\.(?=[^.]+$)/, '.prototype.'), module);
  }

  /** The name that the source gives to what `lookupCallable` has found: a method's has its class in front. */
  async writtenName(name: string, found: Definition, module = this.module): Promise<string> {
    const owner = /^(.*?)(\.prototype)?\.[^.]+$/.exec(name)?.[1];
    const holder = owner ? await this.lookup(owner, module) : undefined;
    return holder?.kind === 'class' ? `${holder.name}.${found.name}` : found.name;
  }

  /** The request that defines a top-level function or class again as it is now, without its directives. */
  async formOf(name: string): Promise<EvaluateRequest | undefined> {
    const found = await this.lookup(name);
    if (!found?.module || (found.kind !== 'function' && found.kind !== 'class')) return undefined;
    const file = this.live.modules.fileOf(found.module);
    const { code, ...position } = await ask(
      await this.live.modules.requireThreadWith(file),
      'formOf',
      file,
      found.name,
    );
    return { code, module: found.module, position: { file: found.file!, ...position }, isTopLevel: true };
  }

  async lastError(): Promise<ErrorReport | undefined> {
    return this.error;
  }

  close(): void {
    for (const chore of this.chores) chore.abort();
    this.emit('closed');
    for (const thread of this.live.session.threads.values())
      ask(thread, 'closeWorkspace', this.id).catch(ignore);
  }
}
