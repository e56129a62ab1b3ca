// `node --import cidre/register app.js` traces the marked forms of app.js.
import { preload } from './agent/preload.js';

preload();
