import { preload } from './preload.js';

preload();
// The program may list what it has loaded.
delete require.cache[__filename];
