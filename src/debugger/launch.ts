// From a user's options to a session on a program that cidre starts.
import { existsSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { textOnDisk } from '../loader/built/sources.js';
import { compileAhead } from '../loader/compiler/ahead.js';
import type { LoadContext } from '../loader/loaded.js';
import { Loader } from '../loader/loader.js';
import { realPath } from '../project/paths.js';
import { resolveSettings, type SelectionOptions } from '../project/resolve-settings.js';
import type { LoaderSettings } from '../project/settings.js';
import { readSource, requireSourceFile } from '../project/text.js';
import type { CompiledBreakpoint } from '../runtime/contract.js';
import { ignore } from '../system/log.js';
import { LaunchedTarget, type LaunchSpec } from '../target/launched.js';
import type { Breakpoint, Breakpoints } from './breakpoints/breakpoints.js';
import { parseBreakpoint } from './breakpoints/places.js';
import { skipPatterns } from './scripts/skip-files.js';
import { Session } from './session.js';
import { parseCatch } from './throws/catch-mode.js';

export interface LaunchRequest extends SelectionOptions, Omit<LaunchSpec, 'loader'> {
  cwd: string;
  /** Each is `PLACE [when COND]`. */
  break?: string[];
  /** `MODE [when COND]` */
  catch?: string;
  skipFiles?: string[];
  entry?: boolean;
  recordsCallers?: boolean;
  /** An editor's breakpoints, in place of the configuration's. More may come before the start. */
  breakpoints?: Breakpoints;
}

/** As Node finds it, so `app` may mean app.js or app/index.js. */
export function findProgram(program: string, cwd: string): string {
  const file = path.resolve(cwd, program);
  try {
    return realPath(createRequire(import.meta.url).resolve(file));
  } catch (error) {
    ignore(error);
    readSource(file, cwd);
    return realPath(file);
  }
}

/** The program's own loader gives the warnings. */
const silentLoader = (settings: LoaderSettings): Loader => new Loader(settings, [], () => {});

function loadedVia({ project }: Loader, file: string): LoadContext['via'] {
  return project.declaredFormat(file) === 'module' ? 'import' : 'require';
}

/** Compiles the files that the user named, so that a mistake is reported before anything runs. */
function checkFiles(loader: Loader, program: string | undefined): void {
  const { settings } = loader;
  for (const file of new Set([...(program ? [program] : []), ...Object.keys(settings.named)])) {
    const source = readSource(file, settings.cwd);
    if (file !== program) requireSourceFile(file, settings.cwd);
    loader.load(file, source, { via: loadedVia(loader, file), isEntry: true });
  }
}

/** Tells the loader of a breakpoint that is known before the program starts. */
function announce(breakpoint: Breakpoint, settings: LoaderSettings, isTracing: boolean): void {
  const { id, path: file, sites, tests, condition, hitCondition, logMessage } = breakpoint;
  if (!file || !sites) return;
  settings.named[file] ??= [];
  settings.withBreakpoints!.push(file);
  // A plain breakpoint costs no more through V8, and leaves the file's cached code valid.
  if (!isTracing && !condition && !hitCondition && !logMessage) return;
  if (!/[\r\n\u2028\u2029]/.test(tests))
    (settings.breakpoints[file] ??= []).push(
      ...sites.map(({ kind, start, end }) => ({
        id,
        kind: kind as CompiledBreakpoint['kind'],
        start,
        end,
        tests,
      })),
    );
  else if (isTracing) throw new Error(`the condition "${condition}" must be one line, without a comment`);
}

/** Throws an error for the user if an option or a file is wrong. The session is not started yet. */
export async function prepareLaunch(request: LaunchRequest): Promise<Session> {
  if (!existsSync(request.cwd) || !statSync(request.cwd).isDirectory())
    throw new Error(`${request.cwd}: no such folder`);
  const { settings, config } = resolveSettings(request, request.cwd, request.trace ? 'marked' : 'project');
  settings.withoutDebugger = request.trace && true;
  const program = request.program === undefined ? undefined : findProgram(request.program, settings.cwd);
  if ((request.entry || request.life?.repl) && program) settings.named[program] ??= [];
  // An editor shows an error only if it answers the launch request, which comes before the start.
  if (request.breakpoints && !request.withoutAgent) checkFiles(silentLoader(settings), program);

  // Options of Node's may name another loader, and a traced program does not wait for cidre.
  const looksAhead =
    program &&
    !request.runtimeArgs?.length &&
    !request.runtimeExecutable &&
    !request.trace &&
    !request.withoutAgent;
  const settle = (breakpoints: Breakpoints): Loader => {
    Object.assign(settings, {
      breakpoints: {},
      withBreakpoints: [],
      keeps: request.trace ? undefined : breakpoints.keeps,
    });
    for (const breakpoint of breakpoints.all)
      if (breakpoints.isUpToDate(breakpoint)) announce(breakpoint, settings, !!request.trace);
    const loader = silentLoader(settings);
    if (!request.withoutAgent) checkFiles(loader, program);
    return loader;
  };
  const catching = request.catch ?? config.catch;
  const session = new Session({
    filters: catching === undefined ? undefined : await parseCatch(catching),
    skipped: skipPatterns([...(config.skipFiles ?? []), ...(request.skipFiles ?? [])], settings.root),
    skipsAccount: !!(request.trace || request.tests || request.life || request.withoutAgent),
    canRestart: !request.life?.outlivesLauncher,
    cwd: settings.cwd,
    loaderSettings: settings,
    roots: { pathOverrides: settings.pathOverrides },
    breakpoints: request.breakpoints,
    recordsCallers: request.recordsCallers,
    entry: request.entry ? (program ?? '*') : undefined,
    connect({ breakpoints }) {
      const loader = settle(breakpoints);
      // An absolute path, so that a name that starts with a dash is not taken for one of Node's options.
      const target = new LaunchedTarget({
        ...request,
        program: request.program && path.resolve(settings.cwd, request.program),
        loader: settings,
      });
      return {
        target,
        isLaunched: true,
        getsProbes: (file) => loader.selection.probesFor(file, textOnDisk(file)) === 'always',
        prepare: looksAhead
          ? (isWanted) => compileAhead(loader, program, loadedVia(loader, program), isWanted)
          : undefined,
        onBreakpoints: () => target.announceKeeps(breakpoints.keeps),
      };
    },
  });
  const { finder } = session;
  const breakpoints = [
    ...(request.trace || request.breakpoints ? [] : (config.break ?? [])).map((text) =>
      parseBreakpoint(text, { finder, base: settings.root }),
    ),
    ...(request.break ?? []).map((text) => parseBreakpoint(text, { finder })),
  ];
  for (const breakpoint of breakpoints) await session.breakpoints.add(breakpoint);
  // A large file blocks this thread for long. Until a front end has set its handlers, a signal still ends that.
  if (!request.breakpoints) settle(session.breakpoints);
  return session;
}
