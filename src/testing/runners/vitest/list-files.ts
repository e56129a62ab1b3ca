// Tells cidre which files Vitest's configuration takes for tests.
import { answerWithFiles } from '../../child/channel.js';
import { openVitest } from './open-vitest.js';

// Node would quote Vite's own source above the message.
process.on('uncaughtException', (error) => {
  console.error(error.message);
  process.exit(1);
});

const vitest = await openVitest(process.cwd(), process.argv.slice(2), { reporters: [{}] });
const specifications = await vitest.globTestSpecifications();
await vitest.close();
answerWithFiles(specifications.map(({ moduleId }) => moduleId));
