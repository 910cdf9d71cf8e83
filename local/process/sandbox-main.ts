// The sandbox as a process of its own, so that its queries never block the app.
import { startSandbox } from '../sandbox/index.js';
import { type ServerName, SERVERS } from '../sandbox/servers.js';
import { explainListenFailure } from './failure.js';
import { readSandboxPort, readWholeNumber } from './local-settings.js';
import { runServer } from './run-server.js';

function readServer(): ServerName {
  const name = process.env.SANDBOX_SERVER?.trim() || 'online';
  if (Object.hasOwn(SERVERS, name)) return name as ServerName;
  throw new Error(`SANDBOX_SERVER must be one of ${Object.keys(SERVERS).join(', ')}, not ${JSON.stringify(name)}.`);
}

await runServer('The sandbox', async () => {
  const port = readSandboxPort(process.env);
  const rows = readWholeNumber(process.env, 'SANDBOX_ROWS');
  const latencyMs = readWholeNumber(process.env, 'SANDBOX_LATENCY_MS');
  const server = readServer();
  try {
    const { origin } = await startSandbox({ port, server, rows, latencyMs });
    return { origin };
  } catch (error) {
    throw explainListenFailure(error, 'SANDBOX_PORT', port);
  }
});
