// Usage: node dist/local/host.js [app folder]
// Settings come from the environment alone. Reading local.settings.json is the command line's job.
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { resolve } from 'node:path';
import { explainListenFailure } from '../process/failure.js';
import { LOOPBACK, readHostPort, readOwnKeys, readWholeNumber } from '../process/local-settings.js';
import { runServer } from '../process/run-server.js';
import { loadApp } from './load-app.js';
import { listenToQueue } from './queue-trigger.js';
import { createHost } from './server.js';

await runServer('The local host', async () => {
  const port = readHostPort(process.env);
  const maxBodyBytes = readWholeNumber(process.env, 'FUNCTIONS_REQUEST_BODY_SIZE_LIMIT');
  const ownKeys = readOwnKeys(process.env);
  const { http, queues, queueOptions } = await loadApp(resolve(process.argv[2] ?? '.'));
  const server = createHost(http, { functionKey: process.env.LOCAL_FUNCTION_KEY, ownKeys, maxBodyBytes });
  try {
    await once(server.listen(port, LOOPBACK), 'listening');
  } catch (error) {
    throw explainListenFailure(error, 'PORT', port);
  }
  for (const target of queues) void listenToQueue(target, queueOptions, process.env);
  return {
    origin: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}`,
    functions: [...http, ...queues].map(({ metadata }) => metadata.name),
  };
});
