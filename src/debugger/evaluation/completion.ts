// Completes a name, a member or an import's path, wherever the code will be evaluated.
import path from 'node:path';
import { matching, type NameCandidate } from '../../runtime/values/members.js';
import { ignore } from '../../system/log.js';
import type { Frame } from '../frames.js';
import { ByReference } from '../remote-control.js';
import { Stop } from '../stop.js';
import { importCandidates } from './import-paths.js';
import type { Inspection } from './inspection.js';

export interface Completions {
  /** Where in the text the word that the candidates replace starts. */
  start: number;
  /** The best first. */
  candidates: NameCandidate[];
}

/** Where the names come from. */
export interface NameScope {
  /** Imports are relative to this. */
  folder: string;
  /** What may follow the path of names; with an empty one, the variables. */
  candidates(keys: string[], typed: string): Promise<NameCandidate[]>;
  /** The value of a variable that is used as an index. */
  index?(name: string): Promise<string | undefined>;
}

const NAME = '[\\p{ID_Start}$_][\\p{ID_Continue}$]*';
const KEY = `\\[(?:\\d+|'[^']*'|"[^"]*"|${NAME})\\]`;
const AT_END = new RegExp(`(?:(${NAME}(?:!?\\??\\.${NAME}|${KEY})*|['"\`])!?\\??\\.)?(${NAME})?$`, 'u');
const IMPORT_AT_END = /\b(?:from|import|(?:import|require)\s*\()\s*['"]([^'"\n]*)$/;
/** The patterns take time for each character, and no path is longer. */
const MAX_CONTEXT = 300;

export async function keysOf(object: string, scope?: NameScope): Promise<string[]> {
  if (/^['"`]$/.test(object)) return ['String', 'prototype'];
  const parts = object.match(new RegExp(`${KEY}|${NAME}`, 'gu')) ?? [];
  const keyOf = async (part: string): Promise<string> => {
    if (!part.startsWith('[')) return part;
    const inner = part.slice(1, -1);
    return /^['"]/.test(inner)
      ? inner.slice(1, -1)
      : (!/^\d/.test(inner) && (await scope?.index?.(inner))) || inner;
  };
  return Promise.all(parts.map(keyOf));
}

/** `text` is what stands before the cursor. None of the program's code is run, not even a getter. */
export async function completeIn(scope: NameScope, text: string): Promise<Completions> {
  const tail = text.slice(-MAX_CONTEXT);
  const specifier = IMPORT_AT_END.exec(tail)?.[1];
  if (specifier !== undefined) {
    const { typed, candidates } = await importCandidates(specifier, scope.folder);
    return { start: text.length - typed.length, candidates };
  }
  const { 1: object, 2: typed = '', index } = AT_END.exec(tail)!;
  const start = text.length - typed.length;
  // After `f().`, the object cannot be known without running the call.
  if (tail[index - 1] === '.' && !tail.slice(0, index).endsWith('...')) return { start, candidates: [] };
  return { start, candidates: await scope.candidates(object ? await keysOf(object, scope) : [], typed) };
}

export function frameScope(inspection: Inspection, frame: Frame): NameScope {
  const { evaluation, thread } = inspection;
  const read = (name: string): ReturnType<typeof evaluation.evaluate> =>
    evaluation.evaluate(name, frame, { pure: true, timeoutMs: 250 });
  return {
    folder: path.isAbsolute(frame.source.path) ? path.dirname(frame.source.path) : process.cwd(),
    index: (name) =>
      read(name).then(
        ({ value }) => String(value),
        () => undefined,
      ),
    async candidates([root, ...keys], typed) {
      const variables = (await evaluation.allVariables(frame)).flat();
      if (root === undefined) {
        const current = inspection instanceof Stop && inspection.value;
        const own = matching(typed, current ? [...variables, { name: '$value', value: current }] : variables);
        const [locals, globals] = await Promise.all([
          thread.remote.call(
            'annotate',
            own.map(({ name, value }) => [name, value.ref]),
          ),
          typed ? thread.remote.call('names.ofGlobal', [], typed) : [],
        ]);
        // Evaluated code has its module's names in these.
        const objects = frame.callFrame?.scopeChain.filter(({ type }) => type === 'with') ?? [];
        const members = await Promise.all(
          objects.map(({ object }) => thread.remote.call('names.under', new ByReference(object), [], typed)),
        );
        const outer = members.flat().map(({ name }): NameCandidate => ({ name, kind: 'variable' }));
        const declared = [...thread.declared].map((name): NameCandidate => ({ name, kind: 'variable' }));
        return matching(typed, [...locals, ...outer, ...declared, ...globals]);
      }
      const isGlobal =
        !variables.some(({ name }) => name === root) && (await thread.remote.call('names.isGlobal', root));
      if (isGlobal) return thread.remote.call('names.ofGlobal', [root, ...keys], typed);
      const object = await read(root).catch(ignore);
      return object ? thread.remote.call('names.under', new ByReference(object), keys, typed) : [];
    },
  };
}

export async function complete(inspection: Inspection, text: string, frame?: Frame): Promise<Completions> {
  return completeIn(frameScope(inspection, frame ?? (await inspection.frame())), text);
}
