// Tells cidre which files Jest's configuration takes for tests.
import { answerWithFiles } from '../../child/channel.js';
import { startJest } from './start-jest.js';

// Jest prints the list and exits, and the configuration may have printed before it.
console.log = (text: unknown): void => {
  if (typeof text === 'string' && /^\[(".*")?\]$/.test(text)) answerWithFiles(JSON.parse(text) as string[]);
};
await startJest(process.cwd(), [...process.argv.slice(2), '--listTests', '--json']);
