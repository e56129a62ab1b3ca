// `.dbg` and `.undbg`.
import { isAbsolute } from 'node:path';
import type { Site } from '../../runtime/files/source-file.js';
import { valueOf } from '../errors.js';
import type { Definition } from '../types.js';
import type { LiveParts, Workspace } from '../workspace.js';

/** By the number of each one's breakpoint. */
const methodsByProgram = new WeakMap<object, Map<number, Definition>>();

function methodsOf({ session }: LiveParts): Map<number, Definition> {
  const methods = methodsByProgram.get(session) ?? new Map<number, Definition>();
  methodsByProgram.set(session, methods);
  for (const id of methods.keys()) if (!session.breakpoints.get(id)) methods.delete(id);
  return methods;
}

export function markedMethods({ live }: Workspace): Definition[] {
  return [...methodsOf(live).values()];
}

/** With a breakpoint, since evaluating its class again would reset the static fields and replace the private ones. */
async function remarkMethod(
  workspace: Workspace,
  name: string,
  found: Definition,
  mark: boolean,
): Promise<void> {
  const { session } = workspace.live;
  const methods = methodsOf(workspace.live);
  const table = isAbsolute(found.file!) ? session.analysis.sitesOf(found.file!) : undefined;
  const isIt = (site: Site): boolean =>
    site.kind === 'function' && site.id > 0 && site.start === table!.lines.offset(found.line!, found.column!);
  // The name may be that of an instance, or of a class that only inherits the method.
  const functionName = table?.sites.find(isIt)?.name ?? (await workspace.writtenName(name, found));
  for (const [id, each] of methods) if (each.name === functionName) session.breakpoints.delete(id);
  if (!mark) return session.bindBreakpoints();
  // Without a path, it also holds in a redefinition of the class.
  const path = functionName.includes('.') ? undefined : found.file;
  const { id } = await session.addBreakpoint({ functionName, path });
  methods.set(id, { ...found, name: functionName, marks: ['dbg'] });
}

export async function remark(workspace: Workspace, argument: string, mark: boolean): Promise<string[]> {
  const done = [`${argument} is ${mark ? 'marked' : 'plain'}`];
  const isName = /^[\p{ID_Continue}$.]+$/u.test(argument);
  const form = isName ? await workspace.formOf(argument) : undefined;
  const method = isName && !form ? await workspace.lookupCallable(argument) : undefined;
  if (method?.signature) {
    if (!method.file) throw new Error(`${argument} is built in, so it has no code to stop in`);
    await remarkMethod(workspace, argument, method, mark);
    return done;
  }
  const owner = isName && !form ? /^(.+)\.[^.]+$/.exec(argument)?.[1] : undefined;
  if (owner && (await workspace.lookup(owner))?.kind === 'class') throw new Error(`${argument} is no method`);
  if (!form && !mark) throw new Error(`${argument} is no function, class or method`);
  const { text } = valueOf(await workspace.evaluate({ code: argument, ...form, mark }).result);
  return form ? done : text.split('\n');
}
