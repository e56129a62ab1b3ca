// `.nrepl-port`, from which editors learn the port.
import fs from 'node:fs';
import path from 'node:path';
import { ignore } from '../../system/log.js';
import { report } from '../../system/report.js';

/** Writes the file in the working directory, for as long as this process lives. */
export function keepPortFile(port: number): void {
  const file = path.resolve('.nrepl-port');
  const draft = `${file}.${process.pid}`;
  try {
    // A reader never sees it half written, and a link in its place is not followed.
    fs.writeFileSync(draft, String(port), { flag: 'wx' });
    fs.renameSync(draft, file);
  } catch (error) {
    fs.rmSync(draft, { force: true });
    return report(`cannot write .nrepl-port: ${(error as NodeJS.ErrnoException).code}`);
  }
  process.on('exit', () => {
    try {
      // A later server may have taken the file over.
      if (fs.readFileSync(file, 'utf8') === String(port)) fs.rmSync(file);
    } catch (error) {
      // It is gone already.
      ignore(error);
    }
  });
}
