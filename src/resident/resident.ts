// The half of live evaluation that runs in the program. Live modules call `register` and `noteFields`,
// the agent calls `survives`, and cidre calls the rest through the inspector.
import type { Runtime } from '../runtime/runtime.js';
import type { NameCandidate } from '../runtime/values/members.js';
import { Catalogue } from './catalogue.js';
import { type Class, Classes, type DeclaredField } from './classes.js';
import type {
  Definition,
  InspectorAction,
  Job,
  LoadedModule,
  Page,
  ReloadState,
  ResidentHost,
} from './contract.js';
import { watchEntry } from './entry.js';
import { ErrorReports } from './error-reports.js';
import { Evaluator } from './evaluator.js';
import { Inspector } from './inspector.js';
import type { Registration } from './namespace.js';
import { Namespaces } from './namespaces.js';
import { exportsOf, Redefinition } from './redefinition.js';
import { Reloading } from './reloading.js';
import { Routing } from './routing.js';
import { WorkspaceState } from './workspace-state.js';

export class Resident {
  private readonly classes = new Classes();
  private readonly states = new Map<number, WorkspaceState>();
  private readonly namespaces: Namespaces;
  private readonly redefinition: Redefinition;
  private readonly reloading: Reloading;
  private readonly reports: ErrorReports;
  private readonly evaluator: Evaluator;
  private readonly catalogue: Catalogue;
  private readonly routing: Routing;
  private readonly entryStarted: (() => void) | undefined;

  constructor(
    private readonly runtime: Runtime,
    private readonly host: ResidentHost,
  ) {
    const { classes } = this;
    const namespaces = (this.namespaces = new Namespaces(runtime.engine, host));
    const redefinition = (this.redefinition = new Redefinition(namespaces, classes));
    this.reloading = new Reloading(namespaces, host);
    this.reports = new ErrorReports(runtime.engine.host, host.root);
    this.evaluator = new Evaluator(namespaces, this.reports, this.reloading, {
      runtime,
      host,
      classes,
      redefinition,
    });
    this.catalogue = new Catalogue(namespaces, runtime, host);
    if (host.entry) this.entryStarted = watchEntry(host, host.entry, () => this.reloading.noteFailedStart());
    this.routing = new Routing(
      () => this.evaluator.current,
      (message) => {
        // An evaluation's lights come before its result.
        if (message.type === 'result') runtime.engine.finish();
        else runtime.engine.flush();
        host.send(message);
      },
    );
  }

  register(registration: Registration): void {
    const namespace = this.namespaces.register(registration);
    this.reloading.starting(namespace);
    if (namespace.file === this.host.entry) this.entryStarted?.();
  }

  noteFields(owner: Class, fields: DeclaredField[]): void {
    this.classes.noteFields(owner, fields);
  }

  /** Whether the program lives on after this uncaught error, which has then been reported. */
  survives(error: unknown): boolean {
    if (error === this.evaluator.interruption) return true;
    const task = this.evaluator.current;
    const report = this.runtime.engine.muting.during(() => this.reports.of(error));
    if (!task && !this.host.staysAlive && !report.frames.some(({ flags }) => flags.includes('repl')))
      return false;
    for (const state of task ? [task.state] : this.states.values()) state.noteError(error);
    this.runtime.engine.flush();
    this.host.send({ type: 'uncaught', error: report, job: task?.job.id, workspace: task?.job.workspace });
    return true;
  }

  private stateOf(workspace: number): WorkspaceState {
    if (!this.states.has(workspace)) this.states.set(workspace, new WorkspaceState());
    return this.states.get(workspace)!;
  }

  copyResults(from: number, to: number): void {
    Object.assign(this.stateOf(to).results, this.stateOf(from).results);
  }

  closeWorkspace(workspace: number): void {
    this.stateOf(workspace).isClosed = true;
    this.states.delete(workspace);
  }

  start(job: Job, isPaused: boolean): void {
    const state = this.stateOf(job.workspace);
    state.latestJob = job;
    if (job.isRouted) this.routing.install();
    this.evaluator.start({ job, state }, isPaused);
  }

  interrupt(job: number): boolean {
    return this.evaluator.interrupt(job);
  }

  /** The evaluation, finished or not, that the running code belongs to. */
  currentJob(): number | undefined {
    return this.evaluator.current?.job.id;
  }

  input(workspace: number, text: string): void {
    this.routing.input(this.stateOf(workspace), text);
  }

  /** For a result that the debugger has evaluated in a paused scope. */
  noteValue(workspace: number, value: unknown): void {
    this.stateOf(workspace).noteValue(value);
  }

  /** For an editor, which opens the result as it does any value. */
  lastValue(workspace: number): unknown {
    return this.stateOf(workspace).results.$1;
  }

  loadedModules(): LoadedModule[] {
    return this.reloading.modules();
  }

  reloadState(): ReloadState {
    return this.reloading.state;
  }

  clearReloading(): void {
    this.reloading.forget();
  }

  has(module: string): boolean {
    return !!this.namespaces.find(module);
  }

  modules(): { name: string; file: string }[] {
    return this.namespaces.all.map(({ name, file }) => ({ name, file }));
  }

  bindings(module: string): Definition[] {
    return this.catalogue.definitions([this.namespaces.get(module)], true);
  }

  definitions(): Definition[] {
    return this.catalogue.definitions(this.namespaces.all, false);
  }

  formOf(module: string, name: string): ReturnType<Catalogue['formOf']> {
    return this.catalogue.formOf(this.namespaces.get(module).bindings.get(name)!);
  }

  undefine(module: string, name: string): void {
    const namespace = this.namespaces.get(module);
    if (!namespace.bindings.has(name)) throw new Error(`${namespace.name} does not define ${name}`);
    const [old, exports] = [namespace.read(name), exportsOf(namespace)];
    const isOwn = namespace.bindings.get(name)!.kind !== 'import';
    namespace.undefine(name);
    if (isOwn) this.redefinition.defined(namespace, name, old, false);
    this.redefinition.spread(namespace, exports);
  }

  complete(workspace: number, module: string, keys: string[], typed: string): NameCandidate[] {
    const namespace = this.namespaces.find(module);
    return namespace ? this.catalogue.complete(namespace, this.stateOf(workspace).results, keys, typed) : [];
  }

  /** The value of a variable that holds a number or a string. */
  index(workspace: number, module: string, name: string): string | undefined {
    const value = this.catalogue.resolve(this.namespaces.get(module), this.stateOf(workspace).results, [
      name,
    ])?.value;
    return typeof value === 'string' || typeof value === 'number' ? String(value) : undefined;
  }

  lookup(workspace: number, module: string, keys: string[]): ReturnType<Catalogue['lookup']> {
    return this.catalogue.lookup(this.namespaces.get(module), this.stateOf(workspace).results, keys);
  }

  inspect(workspace: number, action: InspectorAction): Page {
    const state = this.stateOf(workspace);
    state.inspector ??= new Inspector(this.runtime.engine);
    return state.inspector.act(action, state.results.$1);
  }

  /** Makes the inspected value the last result. */
  takeInspected(workspace: number): void {
    const state = this.stateOf(workspace);
    if (!state.inspector) throw new Error('nothing is being inspected');
    state.noteValue(state.inspector.value);
  }

  stopInspecting(workspace: number): void {
    this.stateOf(workspace).inspector = undefined;
  }
}
