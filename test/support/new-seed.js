// The long suite's global set-up. Each run searches somewhere new, and prints the seed that repeats it.
import { randomInt } from 'node:crypto';
import startWorkerSandboxes from './worker-sandboxes.js';

export default function startWithNewSeed(config) {
  process.env.PROPERTY_SEED ??= String(randomInt(2 ** 31));
  console.log(`\nTo repeat this run: PROPERTY_SEED=${process.env.PROPERTY_SEED} npm run test:long`);
  return startWorkerSandboxes(config);
}
