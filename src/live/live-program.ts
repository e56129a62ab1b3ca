// A live program: it joins the modules, the evaluations and the workspaces, and routes the resident's messages.
import { EventEmitter, once } from 'node:events';
import type { Session } from '../debugger/session.js';
import type { Thread } from '../debugger/thread.js';
import { sourceMapUrl } from '../instrument/inline-map.js';
import { type ResidentMessage, SCRATCH } from '../resident/contract.js';
import { ignore } from '../system/log.js';
import { announce } from './announce.js';
import { RunningEvaluations } from './evaluations.js';
import { Modules } from './modules.js';
import { Reloader } from './reload/reloader.js';
import { ask } from './remote-resident.js';
import type { ErrorReport } from './types.js';
import { Workspace } from './workspace.js';

interface LiveEvents {
  /** An error that belongs to no open workspace. The program lives on. */
  uncaught: [error: ErrorReport];
  ready: [];
}

const OLD_SERVER =
  'the old server still runs; close it in import.meta.hot.dispose() or module.hot.dispose(), and restart once';

export class LiveProgram extends EventEmitter<LiveEvents> {
  readonly modules: Modules;
  readonly evaluations: RunningEvaluations;
  readonly reloader: Reloader;
  readonly firstModule: string;
  private readonly workspaces = new Map<number, Workspace>();
  private lastWorkspace = 0;

  /** The session must be live, and not yet started. */
  constructor(
    readonly session: Session,
    private readonly entry?: string,
  ) {
    super();
    const modules = (this.modules = new Modules(session, entry));
    this.evaluations = new RunningEvaluations({ session, modules });
    this.reloader = new Reloader(this, () => Object.assign(this.workspace(), { isRouted: false }));
    this.firstModule = entry ? modules.nameOf(entry) : SCRATCH;
    session.on('threadStarted', (thread) =>
      thread.link.onLive?.((message) => void this.receive(thread, message)),
    );
    session.on('restarted', () => {
      for (const each of this.workspaces.values()) each.module = this.firstModule;
      modules.waitFor(this.loadedBy(async () => {}));
    });
    modules.on('removed', (files) => {
      for (const each of this.workspaces.values())
        if (files.includes(modules.fileOf(each.module))) each.module = SCRATCH;
    });
  }

  /** Starts the program. Resolves once its entry file has loaded, failed or stopped. */
  async start(): Promise<void> {
    await this.loadedBy(() => this.session.start());
    const { session } = this;
    const isCompiled = this.entry && sourceMapUrl(this.modules.read(this.entry));
    if (isCompiled)
      session.emit(
        'problem',
        `${this.firstModule} is compiled output, whose names cannot be reached; give its source instead`,
      );
  }

  private async loadedBy(start: () => Promise<void>): Promise<void> {
    const { session } = this;
    const started = Promise.race([once(session, 'threadStarted'), session.ended]);
    const loaded = Promise.race([once(this, 'ready'), once(session, 'stopped'), session.ended]);
    await start();
    await started;
    await (this.entry ? loaded : session.whenSetUp());
  }

  private async receive(thread: Thread, message: ResidentMessage): Promise<void> {
    // Traces that were made earlier come first.
    await thread.settled();
    if (message.type === 'abandoned') return;
    if (message.type === 'ready') return void this.emit('ready');
    if (message.type === 'result') {
      this.session.stopsNoMore = false;
      return this.evaluations.settle(message.job, message.result);
    }
    const workspace = this.workspaces.get(message.workspace ?? 0);
    if (message.type === 'needsInput') workspace?.emit('needsInput', message.job);
    else if (message.type === 'output') {
      if (!workspace?.emit('output', message.stream, message.text, message.job))
        this.session.emit('output', message.stream, message.text);
    } else {
      for (const each of workspace ? [workspace] : this.workspaces.values()) each.error = message.error;
      if (!workspace?.emit('uncaught', message.error, message.job!)) this.emit('uncaught', message.error);
      if (this.reloader.hasReloaded && message.error.message.includes('EADDRINUSE'))
        announce(this.session, 'stderr', [OLD_SERVER]);
    }
  }

  /** A child starts where its parent is. */
  workspace(parent?: Workspace): Workspace {
    const workspace = new Workspace(++this.lastWorkspace, this, parent?.module ?? this.firstModule);
    this.workspaces.set(workspace.id, workspace);
    workspace.once('closed', () => this.workspaces.delete(workspace.id));
    if (parent)
      Object.assign(workspace, { limits: { ...parent.limits }, thread: parent.thread, error: parent.error });
    if (parent?.thread) ask(parent.thread, 'copyResults', parent.id, workspace.id).catch(ignore);
    return workspace;
  }
}
