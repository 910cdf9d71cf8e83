// Usage: npm run bench [-- <workload>...]
import { availableParallelism, cpus } from 'node:os';
import { startStorage } from '../support/servers.js';
import { startReplay } from './contenders.js';
import { sandboxWith, stopSandboxes } from './sandboxes.js';
import { WORKLOADS } from './workloads.js';

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(WORKLOADS);
if (!chosen.every((name) => name in WORKLOADS)) {
  console.error(`Choose from: ${Object.keys(WORKLOADS).join(', ')}.`);
  process.exit(1);
}

const figure = (value) => value.toLocaleString('en', { maximumFractionDigits: value < 100 ? 1 : 0 });

function verdict(value, { atMost, atLeast }) {
  if (atMost !== undefined) return `target at most ${atMost}: ${value <= atMost ? 'met' : 'MISSED'}`;
  return atLeast === undefined ? '' : `target at least ${atLeast}: ${value >= atLeast ? 'met' : 'MISSED'}`;
}

console.log(
  `Node ${process.version} on ${process.platform}, ${availableParallelism()} cores of ${cpus()[0]?.model.trim()}`,
);
console.log(
  'Each figure is a median, with the middle half of the rounds in brackets, and the requests to Dataverse in a round.',
);

const sandbox = await sandboxWith();
const replay = await startReplay(sandbox);
const storage = await startStorage();
try {
  for (const { title, run, results } of chosen.map((name) => WORKLOADS[name])) {
    await sandbox.control('PATCH', 'config', { protection: false, latencyMs: 0 });
    await replay.delay(0);
    console.log(`\n${title}`);
    const figures = await run({ sandbox, replay, storage });
    for (const [name, { median, low, high, requests }] of Object.entries(figures)) {
      const spread = `(${figure(low)} to ${figure(high)})`.padEnd(20);
      const load = requests === undefined ? '' : `${figure(requests).padStart(5)} requests`;
      console.log(`  ${name.padEnd(36)}${figure(median).padStart(8)}  ${spread}${load}`.trimEnd());
    }
    for (const result of results) {
      const value = result.value(figures);
      console.log(`  ${result.label.padEnd(36)}${value.toFixed(2).padStart(8)}  ${verdict(value, result)}`.trimEnd());
    }
  }
} finally {
  replay.stop();
  await Promise.all([stopSandboxes(), storage.stop()]);
}
