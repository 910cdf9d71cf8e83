// The app reaches its storage through a proxy here, which fails the requests that a test chooses.
import { request } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { times } from '../support/data.js';
import { failureOf, startServer, until } from '../support/harness.js';
import { useExports } from './exports.js';
import { readWorkbook } from './workbook.js';

const QUERY = { table: 'contact', select: 'lastname' };
const IDLE = { 'AzureWebJobs.export-step.Disabled': true };

const servers = useExports({
  isServed: false,
  fill: ({ add }) =>
    add(
      'contact',
      times(20, (n) => ({ lastname: `n${n}` })),
    ),
});
const { storage, exported, blobsOf } = servers;

/** Takes `{method, url, response, forward}`, and answers in the storage's place if it returns true. */
let interfere;
const running = [];
afterEach(async () => {
  interfere = undefined;
  for (const server of running.splice(0).reverse()) await server.stop();
  await storage.queue().deleteIfExists();
  await storage.container.deleteIfExists();
});

function proxyOf(origin) {
  return startServer(async (incoming, response) => {
    const { method, url, headers } = incoming;
    const body = await buffer(incoming);
    const forward = () =>
      new Promise((resolve) =>
        request(origin + url, { method, headers }, resolve)
          .on('error', () => response.destroy())
          .end(body),
      );
    if (await interfere?.({ method, url, response, forward })) return;
    const reply = await forward();
    reply.pipe(response.writeHead(reply.statusCode, reply.headers));
  });
}

async function host(env) {
  let { connectionString } = storage;
  for (const [origin] of connectionString.matchAll(/http:\/\/[\d.:]+/g)) {
    running.push(await proxyOf(origin));
    connectionString = connectionString.replace(origin, running.at(-1).origin);
  }
  running.push(await servers.newApp({ ...storage.settings, EXPORT_STORAGE: connectionString, ...env }));
  return running.at(-1);
}

/** With a status that the storage library does not try again. */
const refuse = ({ response }) => Boolean(response.writeHead(403).end());
const ask = (app, job, method) => app.request(`export?job=${job}`, { method });
const isQueueing = ({ method, url }) => method === 'POST' && url.includes('/messages');

test.each(['/draft', '/job.json'])('a download of %s that is cut is tried again, and the app lives', async (blob) => {
  const app = await host();
  let cuts = 0;
  interfere = async ({ method, url, response, forward }) => {
    if (method !== 'GET' || !url.includes(blob) || cuts > 0) return false;
    cuts++;
    const reply = await forward();
    const start = (await buffer(reply)).subarray(0, 10);
    response.writeHead(reply.statusCode, reply.headers).write(start, () => response.destroy());
    return true;
  };
  const input = { ...QUERY, format: 'xlsx' };
  // A cut that the call itself meets is a 502, which a flow repeats.
  if (blob === '/job.json') expect((await servers.ended(input, app)).status).toBe(502);
  expect(readWorkbook((await exported(input, app)).content)[0].rows).toHaveLength(21);
  expect(cuts).toBe(1);
});

test('a job whose storage fails as it starts has given up its slot by the time that a 429 names', async () => {
  const app = await host({ ...IDLE, EXPORT_MAX_JOBS: 1 });
  let isDown = false;
  interfere = (call) => (isDown ||= isQueueing(call)) && refuse(call);
  expect(failureOf(await app.post('export', QUERY))).toMatchObject({ status: 502, code: 'upstream_error' });
  interfere = undefined;
  const job = JSON.parse(await storage.container.getBlobClient('slots/0').downloadToBuffer());
  const waitMs = (await servers.readJob(job)).dueAt - Date.now();
  expect(waitMs).toBeLessThan(30_000);
  await sleep(waitMs + 50);
  const { status, body } = await app.post('export', QUERY);
  expect(status).toBe(202);
  // One that did start keeps its slot while it waits for an instance.
  expect((await servers.readJob(body.job)).dueAt - Date.now()).toBeGreaterThan(15 * 60_000);
}, 40_000);

test('a job keeps the slot that it took although the reply was lost', async () => {
  const app = await host({ ...IDLE, EXPORT_MAX_JOBS: 1 });
  interfere = async ({ method, url, response, forward }) => {
    if (method !== 'PUT' || !decodeURIComponent(url).includes('slots/')) return false;
    interfere = undefined;
    (await forward()).resume();
    return Boolean(response.writeHead(503).end());
  };
  expect((await app.post('export', QUERY)).status).toBe(202);
});

test.each(['/draft', '/file', '/job.json'])('a DELETE that fails at %s can be repeated', async (blob) => {
  const app = await host();
  const { job, url } = await exported(QUERY, app);
  interfere = (call) => call.method === 'DELETE' && call.url.includes(blob) && refuse(call);
  expect((await ask(app, job, 'DELETE')).status).toBe(502);
  expect((await ask(app, job)).status).toBe(404);
  interfere = undefined;
  expect((await ask(app, job, 'DELETE')).status).toBe(200);
  expect([(await fetch(url)).status, await blobsOf(job)]).toEqual([404, []]);
});

test('storage that hangs is a 504 for every call, and a start that gets through too late is undone', async () => {
  const app = await host({ ...IDLE, REQUEST_TIMEOUT_SECONDS: 2 });
  const { job } = (await app.post('export', QUERY)).body;
  let resume;
  const hang = new Promise((resolve) => (resume = resolve));
  const held = [];
  interfere = async (call) => {
    held.push(call);
    if (isQueueing(call) || call.url.includes(job)) await hang;
  };
  const replies = await Promise.all([app.post('export', QUERY), ask(app, job), ask(app, job, 'DELETE')]);
  const timeout = { status: 504, code: 'timeout', hint: expect.stringContaining('EXPORT_STORAGE') };
  expect(replies.map(failureOf)).toMatchObject([timeout, timeout, timeout]);
  const [late] = /[\da-f]{32}/.exec(held.find(({ method, url }) => method === 'PUT' && url.includes('job.json')).url);
  expect(await blobsOf(late)).toEqual(['job.json']);
  resume();
  await until(async () => (await blobsOf(late)).length === 0);
}, 20_000);
