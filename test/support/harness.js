import { once } from 'node:events';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { sandboxForFile, startApp } from './servers.js';

const MAX_PAGES = 500;
const START_TIMEOUT_MS = 60_000;

/**
 * A sandbox and an app for one test file. `fill(servers)` runs once, before its tests.
 * Each test starts with no faults and an empty request log.
 */
export function useServers({ sandboxEnv, appEnv, nodeArgs, fill } = {}) {
  const apps = [];
  const servers = {
    /** Another instance, with caches of its own. It stops with the file. */
    async newApp(env) {
      const app = await startApp(servers.sandbox, { ...appEnv, ...env }, { nodeArgs });
      apps.push(app);
      return app;
    },

    /** An instance that gets no token until `clearFaults`. The fault comes first, since the app signs in as it loads. */
    async newAppWithoutToken(fault) {
      await servers.fault({ ...fault, match: '/msi/token', times: 100 });
      return servers.newApp();
    },

    /** The body of a reply that has to be good. */
    async ok(endpoint, input = {}) {
      const reply = await servers.app.post(endpoint, input);
      return endpoint === 'seed' && reply.status === 201 ? reply.body : bodyOf(reply);
    },
    /** The reply's error, with its status. */
    error: async (endpoint, input = {}) => failureOf(await servers.app.post(endpoint, input)),
    /** Every page. `between` runs before each page after the first, with the pages so far. */
    async pages(endpoint, input, between) {
      const pages = [await servers.ok(endpoint, input)];
      while (pages.at(-1).cursor) {
        if (pages.length > MAX_PAGES) throw new Error('The pages do not end.');
        await between?.(pages);
        pages.push(await servers.ok(endpoint, { cursor: pages.at(-1).cursor }));
      }
      return pages;
    },
    /** The rows of every page. */
    rows: async (...call) => (await servers.pages(...call)).flatMap(({ value }) => value),
    /** The queries that a call sends. */
    sent: async (endpoint, input) => queriesOf(await servers.ok(endpoint, { ...input, explain: true })),

    control: (...call) => servers.sandbox.control(...call),
    add: (table, rows) => servers.sandbox.add(table, rows),
    configure: (config) => servers.sandbox.configure(config),
    /** Empties the sandbox, and leaves it unthrottled. */
    async reset(config) {
      await servers.control('POST', 'reset');
      await servers.configure({ protection: false, ...config });
    },
    /** Changes a row through the sandbox's Web API. */
    async write(method, path, body) {
      expect((await servers.sandbox.webApi(path, { method, body })).status).toBe(204);
    },
    fault: (fault) => servers.control('POST', 'faults', fault),
    clearFaults: () => servers.control('DELETE', 'faults'),
    traffic: () => servers.control('GET', 'requests'),
    clearTraffic: () => servers.control('DELETE', 'requests'),
    /** The requests that reached the sandbox with `text` in their URL. */
    requestsFor: async (text) => (await servers.traffic()).requests.filter(({ url }) => url.includes(text)),
  };

  beforeAll(async () => {
    servers.sandbox = await sandboxForFile(sandboxEnv);
    servers.app = await servers.newApp();
    await fill?.(servers);
  }, START_TIMEOUT_MS);
  beforeEach(() => Promise.all([servers.clearFaults(), servers.clearTraffic()]));
  afterAll(() => Promise.all([servers.sandbox, ...apps].map((server) => server?.stop())));
  return servers;
}

export const SERVERS = ['online', '9.1', '8.2'];

/** `useServers` on a sandbox that plays one of `SERVERS`. */
export function useServer(SANDBOX_SERVER, options) {
  return useServers({ sandboxEnv: SANDBOX_SERVER === 'online' ? undefined : { SANDBOX_SERVER }, ...options });
}

/** A `fill` for a file that sends more requests than Dataverse's limits allow. */
export const unthrottled = ({ configure }) => configure({ protection: false });

function bodyOf({ status, text, body }) {
  if (status !== 200) throw new Error(`The app answered ${status}: ${text}`);
  return body;
}

/** The rows in a reply that has to be good. */
export const rowsOf = (reply) => bodyOf(reply).value;

/** A reply's error with its status. A success shows as its status alone. */
export const failureOf = ({ status, body }) => ({ status, ...body?.error });

/** The queries that a body with `explain` lists, decoded and relative to the service root. */
export const queriesOf = ({ requests }) =>
  requests.map(({ url, batchedUrl }) =>
    decodeURIComponent((batchedUrl ?? url).replace(/^.*?\/api\/data\/v[\d.]+\//, '')),
  );

/** A server on a free loopback port that records what it is sent. */
export async function startServer(answer) {
  const requests = [];
  const server = createServer({ maxHeaderSize: 65_536 }, (request, response) => {
    requests.push(request);
    answer(request, response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const stop = () => {
    server.close();
    server.closeAllConnections();
  };
  return { origin: `http://127.0.0.1:${server.address().port}`, requests, stop };
}

/** Waits for something that another process is about to do. */
export async function until(isDone) {
  for (let attempt = 0; attempt < 1000; attempt++) {
    if (await isDone()) return;
    await sleep(20);
  }
  throw new Error(`It never happened: ${isDone}`);
}
