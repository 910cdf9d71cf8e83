// The tables of contacts that workloads share, each in a sandbox of its own.
import { startSandbox } from '../support/servers.js';

export const ROWS = 200_000;
export const MILLION = 5 * ROWS;

const started = new Map();

/** A sandbox with no throttling. It is loaded on first use, and runs until `stopSandboxes`. */
export async function sandboxWith({ rows = ROWS, history = 'even', latencyMs = 0 } = {}) {
  const name = `${rows} ${history}`;
  if (!started.has(name)) started.set(name, await startSandbox({ SANDBOX_ROWS: rows, SANDBOX_HISTORY: history }, []));
  await started.get(name).configure({ protection: false, latencyMs });
  return started.get(name);
}

export const stopSandboxes = () => Promise.all([...started.values()].map((sandbox) => sandbox.stop()));
