import { BlobServiceClient } from '@azure/storage-blob';
import { QueueServiceClient } from '@azure/storage-queue';
import { untilDone } from '../flows/platform.js';
import { failureOf, useServers } from '../support/harness.js';
import { startStorage } from '../support/servers.js';

const NAME = 'dataverse-exports';

/** `useServers` with storage. Without `isServed`, no host takes messages until a test starts one. */
export function useExports({ isServed = true, appEnv = {}, ...options } = {}) {
  const env = { ...appEnv };
  const storage = {};
  beforeAll(async () => {
    Object.assign(storage, await startStorage());
    if (isServed) Object.assign(env, storage.settings);
    storage.container = BlobServiceClient.fromConnectionString(storage.connectionString).getContainerClient(NAME);
    storage.queue = (suffix = '') =>
      QueueServiceClient.fromConnectionString(storage.connectionString).getQueueClient(NAME + suffix);
  });
  const servers = useServers({ ...options, appEnv: env });
  afterAll(() => storage.stop());

  const ended = async (input, app = servers.app, endpoint = 'export') =>
    untilDone(await app.post(endpoint, input), app.request);
  return Object.assign(servers, {
    storage,
    /** The last reply of an export. */
    ended,
    failed: async (...call) => failureOf(await ended(...call)),
    /** Its file, with the reply that led to it. */
    exported: async (...call) => fileOf(await ended(...call)),
    async blobsOf(job) {
      const names = [];
      for await (const { name } of storage.container.listBlobsFlat({ prefix: job, includeUncommitedBlobs: true }))
        names.push(name.slice(job.length + 1));
      return names.sort();
    },
    readJob: async (job) => JSON.parse(await storage.container.getBlobClient(`${job}/job.json`).downloadToBuffer()),
    writeJob: (job, content) =>
      storage.container.getBlockBlobClient(`${job}/job.json`).uploadData(Buffer.from(JSON.stringify(content))),
    enqueue: (message, suffix) => storage.queue(suffix).sendMessage(btoa(JSON.stringify(message))),
  });
}

export async function fileOf({ status, text, body }) {
  if (status !== 200) throw new Error(`The export answered ${status}: ${text}`);
  const response = await fetch(body.url);
  const bytes = Buffer.from(await response.arrayBuffer());
  expect(bytes).toHaveLength(body.bytes);
  return { ...body, content: bytes, text: bytes.toString(), headers: response.headers };
}

export const linesOf = ({ text }) =>
  text
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));

export function expectSameRows(actual, expected) {
  const sorted = (rows) => rows.map((row) => JSON.stringify(row)).sort();
  expect(sorted(actual)).toEqual(sorted(expected));
}
