// Node quotes source in two places, by the position in the code that ran: above an uncaught error, and in
// a failed `assert(…)`. These give the text that it would have shown for the file as written.
import process from 'node:process';
import { pathToFileURL } from 'node:url';
import { inspect, types } from 'node:util';
import { inBundle } from '../../runtime/files/regions.js';
import type { Site } from '../../runtime/files/source-file.js';
import type { Runtime } from '../../runtime/runtime.js';
import type { FrameOffset } from '../../runtime/transparency/stack-trace.js';
import { isObject } from '../../runtime/values/reflect.js';
import { missingExportReport } from './missing-export.js';

const FALSY = 'The expression evaluated to a falsy value:';

export class ErrorText {
  constructor(private readonly runtime: Runtime) {
    runtime.stacks.onFormat = (error, top) => {
      if (types.isNativeError(error)) this.repairAssertion(error, top);
    };
  }

  /** An AssertionError formats its stack as it is made, so this runs before the program can see it. */
  private repairAssertion(error: Error, { key, offset }: FrameOffset): void {
    const own = (name: string): unknown => Reflect.getOwnPropertyDescriptor(error, name)?.value;
    if (own('code') !== 'ERR_ASSERTION' || own('operator') !== '==' || own('expected') !== true) return;
    if (!own('generatedMessage') && !String(own('message')).startsWith(FALSY)) return;
    const table = this.runtime.engine.fileOf(key)!.table.asRun;
    let call: Site | undefined = table.innermostSite(offset);
    while (call && !call.isCall) call = call.parent;
    if (!call || call.name?.endsWith('equal')) return;
    const { column } = table.lines.position(call.start);
    const text = table.text(call).replace(new RegExp(`\\r?\\n[ \\t]{0,${column - 1}}`, 'g'), '\n  ');
    error.message = `${FALSY}\n\n  ${text}\n`;
  }

  /** Undefined if the error did not come from instrumented code, so that Node's own report is right. */
  fatalReport(error: unknown, fromPromise: boolean): string | undefined {
    const { engine } = this.runtime;
    const colors = !!process.stderr.isTTY && process.stderr.hasColors();
    const isError = types.isNativeError(error);
    const missing = isError ? missingExportReport(error) : undefined;
    if (missing) return `${missing}\n\nNode.js ${process.version}\n`;
    const shown = isObject(error)
      ? inspect(error, { colors, customInspect: false, depth: 5 })
      : String(error);
    const thrown = fromPromise && isError ? undefined : engine.throwMemory.statementThatThrew(error);
    const [made] = this.runtime.stacks.placesOf(error);
    // Node would quote the `catch` that traced code threw it again from.
    const { rethrown } = engine.throws;
    const isRethrown = rethrown && Object.is(rethrown.value, error) && !(fromPromise && isError);
    const place = thrown ?? (made?.isTop ? made : isRethrown ? rethrown : undefined);
    const file = place && engine.fileOf(place.key);
    const table = file?.table.asRun;
    // With source maps on, Node quotes the original source by itself.
    if (
      !place ||
      !table ||
      (process.sourceMapsEnabled && (file!.placement || table.source.includes('MappingURL=')))
    )
      return undefined;

    const { line, column } = table.lines.position(
      'site' in place ? table.sites[place.site]!.start : place.offset,
    );
    const text = table.lines.lineText(line);
    const url = pathToFileURL(table.path).href;
    const name = shown.includes(url) ? url : table.path;
    const caret = `${text.slice(0, column - 1).replace(/[^\t]/g, ' ')}^`;
    return `${name}:${inBundle(file!, { line, column }).line}\n${text}\n${caret}\n${isError ? '\n' : ''}${shown}\n\nNode.js ${process.version}\n`;
  }
}
