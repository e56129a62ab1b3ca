// Without `module.registerHooks`, the imports of an ES module that was `require`d pass no hook at all.
// Node reads them with the `readFileSync` that it finds when it first needs one, so it is given ours.
import { Buffer } from 'node:buffer';
import fs from 'node:fs';
import Module from 'node:module';
import { fileURLToPath } from 'node:url';
import { ignore } from '../../system/log.js';
import { ownFile } from '../../system/own-files.js';

/** `instrument` gives undefined for a file that is no ES module, or stays as it is. */
export function hookRequiredModules(instrument: (file: string, source: string) => string | undefined): void {
  const { readFileSync } = fs;
  fs.readFileSync = ((file: fs.PathOrFileDescriptor, options?: BufferEncoding) => {
    const content = readFileSync(file, options);
    const code =
      file instanceof URL && !options ? instrument(fileURLToPath(file), content.toString()) : undefined;
    return code === undefined ? content : Buffer.from(code);
  }) as typeof readFileSync;
  try {
    const primer = new Module('') as unknown as {
      _compile(code: string, filename: string, format: string): void;
    };
    // Importing a built-in would fix its named exports before the program could patch them.
    primer._compile('import "data:text/javascript,"', ownFile('primer.mjs'), 'module');
  } catch (error) {
    // This Node cannot `require` an ES module, so there is nothing to hook.
    ignore(error);
  } finally {
    fs.readFileSync = readFileSync;
  }
}
