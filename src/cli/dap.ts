// `cidre dap`
import { serveOnPort, serveOnStdio } from '../adapter/server.js';
import { type CommandLine, portNumber, UsageError } from './options.js';

export function dap({ operands, options }: CommandLine): Promise<number> {
  if (operands.length > 0)
    throw new UsageError(`dap takes no "${operands[0]}"; the editor names the program`);
  return options.port === undefined ? serveOnStdio() : serveOnPort(portNumber(options.port, 0));
}
