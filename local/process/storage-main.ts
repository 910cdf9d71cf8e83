// Azurite, in memory and on loopback. It reports its address before it loads, so that nothing waits for it.
import { randomBytes } from 'node:crypto';
import { createRequire } from 'node:module';
import { freePort } from './free-port.js';
import { LOOPBACK } from './local-settings.js';
import { runServer } from './run-server.js';

const ACCOUNT = 'exports';

await runServer('Azurite', async () => {
  const [blob, queue] = await Promise.all([freePort(), freePort()]);
  const key = randomBytes(32).toString('base64');
  const listening = Object.entries({ blob, queue, table: 0 }).flatMap(([name, port]) => [
    `--${name}Host`,
    LOOPBACK,
    `--${name}Port`,
    String(port),
  ]);
  // Azurite takes its settings from the process.
  process.env.AZURITE_ACCOUNTS = `${ACCOUNT}:${key}`;
  process.argv.splice(
    2,
    Infinity,
    '--disableTelemetry',
    '--inMemoryPersistence',
    '--skipApiVersionCheck',
    '--silent',
    ...listening,
  );
  setImmediate(() => createRequire(import.meta.url)('azurite/dist/src/azurite.js') as unknown);
  const [blobs, queues] = [blob, queue].map((port) => `http://${LOOPBACK}:${port}/${ACCOUNT}`);
  return {
    origin: `http://${LOOPBACK}:${blob}`,
    connectionString: `DefaultEndpointsProtocol=http;AccountName=${ACCOUNT};AccountKey=${key};BlobEndpoint=${blobs};QueueEndpoint=${queues}`,
  };
});
