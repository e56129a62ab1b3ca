// Over half of an instrumented file is its data, which V8 would scan and hash for nothing.
import { LOAD_CALL, LOADER } from '../../runtime/contract.js';

const ENDING = ')}\n';

/** `keep` gets the data's string literal, in place of the code that this gives. Other code stays as it is. */
export function withoutData(code: string, keep: (key: string, literal: string) => void): string {
  if (!code.endsWith(`"${ENDING}`)) return code;
  const dataLine = code.lastIndexOf('\n', code.length - ENDING.length) + 1;
  const trailer = code.slice(code.lastIndexOf(`\nfunction ${LOADER}`, dataLine), dataLine);
  const [call, other] = trailer.matchAll(LOAD_CALL);
  if (!call || other) return code;
  keep(call[1]!, code.slice(dataLine, -ENDING.length));
  return code.slice(0, dataLine) + ENDING;
}
