// Runs a program in plain Node with one of V8's own breakpoints at the first place of each line, as Chrome's
// debugger sets them, and prints where they stop.
const { Session } = require('node:inspector');
const path = require('node:path');

const file = path.resolve(process.argv[2]);
const session = new Session();
const stops = {};
globalThis.done = 0;
globalThis.work = (value) => (globalThis.done++, value);

session.connect();
session.post('Debugger.enable');
session.on('Debugger.scriptParsed', ({ params: { url, scriptId } }) => {
  if (!url.endsWith(`/${path.basename(file)}`)) return;
  session.post(
    'Debugger.getPossibleBreakpoints',
    { start: { scriptId, lineNumber: 0 } },
    (_, { locations }) => {
      const firsts = new Map(locations.reverse().map((location) => [location.lineNumber, location]));
      for (const location of firsts.values()) session.post('Debugger.setBreakpoint', { location });
    },
  );
});
session.on('Debugger.paused', ({ params: { callFrames } }) =>
  (stops[callFrames[0].location.lineNumber + 1] ??= []).push(globalThis.done),
);
process.on('exit', () => console.log(JSON.stringify(stops)));
require(file);
