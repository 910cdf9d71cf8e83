import { request } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { untilDone } from '../flows/platform.js';
import { folderOf } from '../published/files.js';
import { instant, times } from '../support/data.js';
import { failureOf, startServer, until } from '../support/harness.js';
import { expectSameRows, fileOf, linesOf, useExports } from './exports.js';
import { VERSION_1, VERSION_1_DRAFT, VERSION_1_TOTAL } from './stored-job.js';
import { readWorkbook } from './workbook.js';

const QUERY = { table: 'contact', select: 'lastname' };
/** Many steps in each part. */
const SLOW = { ...QUERY, format: 'jsonl', pageSize: 1 };
const ONE_STEP = { ...QUERY, format: 'jsonl', parts: 1, pageSize: 50 };
const DAY_MS = 86_400_000;
/** The stored job's place names the eighth row by its key. */
const idOf = (n) => `eec15201-417c-f011-9f2e-${(0xd3a5b0c5a + n - 7).toString(16).padStart(12, '0')}`;

const servers = useExports({
  isServed: false,
  async fill({ configure, add }) {
    await configure({ protection: false });
    await add(
      'contact',
      times(120, (n) => ({ contactid: idOf(n), lastname: `n${n}`, createdon: instant(n * 60) })),
    );
  },
});
const { exported, failed, fault, storage } = servers;

const hosts = [];
async function host(env) {
  hosts.push(await servers.newApp({ ...storage.settings, ...env }));
  return hosts.at(-1);
}
/** A host that starts jobs and answers for them, but takes no message. */
function idleHost(env) {
  return host({ 'AzureWebJobs.export-step.Disabled': true, ...env });
}
afterEach(async () => {
  await Promise.all(hosts.splice(0).map((app) => app.stop()));
  await servers.configure({ latencyMs: 0 });
  await storage
    .queue()
    .clearMessages()
    .catch(() => undefined);
});

const ask = (app, job, method) => app.request(`export?job=${job}`, { method });
const endOf = async (app, job) => untilDone(await ask(app, job), app.request);
const expectWhole = async (file) => expectSameRows(linesOf(file), await servers.rows('page', QUERY));
const stepsIn = (app) =>
  app
    .log()
    .split('\n')
    .filter((line) => line.includes('"export-step"'))
    .map((line) => JSON.parse(line));

test('a host that is killed twice in mid-export loses no row and repeats none, and no part of a file shows', async () => {
  await servers.configure({ latencyMs: 15 });
  let app = await host();
  const { job } = (await app.post('export', SLOW)).body;
  for (const rows of [1, 60]) {
    await until(async () => (await ask(app, job)).body.rows >= rows);
    await app.kill();
    expect((await servers.readJob(job)).bytes).toBeUndefined();
    expect(await storage.container.getBlobClient(`${job}/file`).exists()).toBe(false);
    app = await host();
  }
  await expectWhole(await fileOf(await endOf(app, job)));
}, 60_000);

test('with every message delivered twice, to two hosts, each row is there once and the work stays bounded', async () => {
  const { origin } = new URL(/QueueEndpoint=(.*)/.exec(storage.connectionString)[1]);
  const doubler = await startServer(async (incoming, response) => {
    const { method, url, headers } = incoming;
    const body = await buffer(incoming);
    const forward = () =>
      new Promise((resolve, reject) =>
        request(origin + url, { method, headers }, resolve)
          .on('error', reject)
          .end(body),
      );
    if (method === 'POST') (await forward()).resume();
    const reply = await forward();
    reply.pipe(response.writeHead(reply.statusCode, reply.headers));
  });
  const env = { EXPORT_STORAGE: storage.connectionString.replace(origin, doubler.origin) };
  const apps = await Promise.all([host(env), host(env)]);
  await servers.configure({ latencyMs: 5 });
  await expectWhole(await exported(SLOW, apps[0]));
  const steps = apps.map(stepsIn);
  expect(steps.every(({ length }) => length > 0)).toBe(true);
  // Sixteen steps and their split, each twice, and the four lanes started twice.
  expect(steps.flat().length).toBeGreaterThan(30);
  expect(steps.flat().length).toBeLessThanOrEqual(2 * (16 + 1 + 4));
  expect(
    readWorkbook((await exported({ ...SLOW, format: 'xlsx', pageSize: 5 }, apps[1])).content)[0].rows,
  ).toHaveLength(121);
  await Promise.all(apps.map((app) => app.stop()));
  doubler.stop();
});

test('a 429 delays a step, and uses up none of its tries', async () => {
  const app = await host({ EXPORT_STEP_SECONDS: 1, AzureFunctionsJobHost__extensions__queues__maxDequeueCount: 1 });
  await fault({ kind: 'status', status: 429, retryAfter: '1', match: '$skiptoken', times: 2 });
  await expectWhole(await exported(ONE_STEP, app));
  expect(stepsIn(app).filter(({ error }) => error === 'throttled').length).toBeGreaterThanOrEqual(2);
});

test('a passing failure is tried again, and a lasting one ends the job with its cause, under a 4xx', async () => {
  const app = await host();
  await fault({ kind: 'status', status: 500, match: '$skiptoken', times: 4 });
  await expectWhole(await exported(ONE_STEP, app));
  await fault({ kind: 'status', status: 500, match: '$skiptoken', times: 5, message: 'SQL is down' });
  expect(await failed(ONE_STEP, app)).toMatchObject({
    status: 424,
    code: 'upstream_error',
    message: expect.stringContaining('SQL is down'),
  });

  await servers.configure({ latencyMs: 15 });
  const { job } = (await app.post('export', SLOW)).body;
  await until(async () => (await ask(app, job)).body.rows > 0);
  await fault({ kind: 'status', status: 403, match: '$skiptoken' });
  expect(failureOf(await endOf(app, job))).toMatchObject({ status: 403, code: 'forbidden' });
  await until(async () => (await servers.blobsOf(job)).join() === 'job.json');
  expect(app.log()).not.toContain(job);
});

test('a step that never returns ends the job', async () => {
  const app = await host({ EXPORT_STEP_SECONDS: 0.3 });
  await fault({ kind: 'hang', match: '$skiptoken', times: 5 });
  expect(await failed(ONE_STEP, app)).toMatchObject({
    status: 424,
    code: 'timeout',
    hint: expect.stringContaining('EXPORT_STEP_SECONDS'),
  });
});

test('a message whose host dies at each try is poisoned, and ends the job', async () => {
  const env = { AzureFunctionsJobHost__extensions__queues__maxDequeueCount: 1 };
  const app = await host(env);
  await fault({ kind: 'hang', match: '$skiptoken' });
  const { job } = (await app.post('export', ONE_STEP)).body;
  await until(async () => (await servers.requestsFor('$skiptoken')).length > 0);
  await app.kill();
  expect(failureOf(await endOf(await host(env), job))).toMatchObject({
    status: 424,
    message: expect.stringContaining('cut off'),
  });
});

test('only so many run at once, and one that is deleted or overdue makes room', async () => {
  const app = await idleHost();
  const replies = await Promise.all(times(5, () => app.post('export', QUERY)));
  expect(replies.map(({ status }) => status).sort()).toEqual([202, 202, 429, 429, 429]);
  expect(replies.find(({ status }) => status === 429).headers.get('retry-after')).toBe('30');
  const [deleted, overdue] = replies.flatMap(({ body }) => body.job ?? []);
  expect((await ask(app, deleted, 'DELETE')).body).toMatchObject({ job: deleted, status: 'deleted' });
  await servers.writeJob(overdue, { ...(await servers.readJob(overdue)), dueAt: Date.now() - 1 });
  expect(failureOf(await ask(app, overdue))).toMatchObject({ status: 424, code: 'timeout' });
  expect((await ask(app, deleted)).status).toBe(404);
  for (const { body } of [await app.post('export', QUERY), await app.post('export', QUERY)])
    expect((await ask(app, body.job, 'DELETE')).status).toBe(200);
});

test('DELETE stops a running export and leaves nothing', async () => {
  const app = await host();
  await servers.configure({ latencyMs: 30 });
  const { job } = (await app.post('export', SLOW)).body;
  await until(async () => (await ask(app, job)).body.rows > 0);
  await ask(app, job, 'DELETE');
  // Only the message that would remove it tomorrow is left.
  await until(async () => (await storage.queue().getProperties()).approximateMessagesCount <= 1);
  expect(await servers.blobsOf(job)).toEqual([]);
  expect((await servers.requestsFor('$skiptoken')).length).toBeLessThan(100);
});

test('DELETE stops a long total too', async () => {
  const app = await host();
  await fault({ kind: 'hang', match: 'aggregate=' });
  const { job } = (await app.post('export', { table: 'contact', measures: 'count' })).body;
  await until(async () => (await servers.requestsFor('aggregate')).length > 0);
  await ask(app, job, 'DELETE');
  await until(() => stepsIn(app).length === 2);
  expect(await servers.blobsOf(job)).toEqual([]);
});

test('a job of a later release does not keep others from starting', async () => {
  const app = await idleHost({ EXPORT_MAX_JOBS: 1 });
  const { job } = (await app.post('export', QUERY)).body;
  await servers.writeJob(job, { version: 2 });
  expect(failureOf(await ask(app, job)).code).toBe('misconfigured');
  expect((await ask(app, (await app.post('export', QUERY)).body.job, 'DELETE')).status).toBe(200);
});

test('after a day a job no longer opens, and its message removes it', async () => {
  const app = await host();
  const { job } = await exported(ONE_STEP, app);
  await servers.writeJob(job, { ...(await servers.readJob(job)), createdAt: Date.now() - DAY_MS - 1 });
  expect((await ask(app, job)).status).toBe(404);
  await servers.enqueue({ version: 1, job, remove: true });
  await until(async () => (await servers.blobsOf(job)).length === 0);
});

test('a total that is too slow for a call says so, and runs as an export', async () => {
  const total = { table: 'contact', measures: 'count' };
  const app = await idleHost();
  const started = await app.post('export', { ...total, format: 'jsonl' });
  await servers.configure({ latencyMs: 1500 });
  const refused = await (await host({ REQUEST_TIMEOUT_SECONDS: 1.5 })).post('aggregate', total);
  expect(failureOf(refused)).toMatchObject({ status: 504, hint: expect.stringContaining('export') });
  expect(linesOf(await fileOf(await untilDone(started, app.request)))).toMatchObject([{ count: 120 }]);
});

const published = (select) => folderOf({ all: { endpoint: 'export', query: { ...QUERY, select } } });

test.each([
  ['DATAVERSE_TABLES', 'export', { DATAVERSE_TABLES: 'account' }, 'table_not_allowed'],
  ['the environment', 'export', { DATAVERSE_URL: 'http://127.0.0.1:1' }, 'not_supported'],
  ["a published query's file", 'q-all', { QUERIES_DIR: published('jobtitle') }, 'invalid_cursor'],
])('a step ends the job when %s is no longer what it began with', async (_, endpoint, env, code) => {
  const app = await idleHost({ QUERIES_DIR: published('lastname') });
  const started = await app.post(endpoint, endpoint === 'export' ? QUERY : {});
  await host(env);
  expect(failureOf(await untilDone(started, app.request)).code).toBe(code);
});

describe('an export of select=*', () => {
  const ALL = { table: 'contact', select: '*', pageSize: 5 };
  const change = (method) => servers.control(method, 'columns/contact/new_late', { type: 'text' });
  afterEach(() => change('DELETE').catch(() => undefined));

  test.each([
    ['added', undefined, 'PUT'],
    ['dropped', 'PUT', 'DELETE'],
  ])('ends with an error when a column is %s between its steps', async (_, before, between) => {
    if (before) await change(before);
    await servers.configure({ latencyMs: 100 });
    const first = await host();
    const { job } = (await first.post('export', { ...ALL, pageSize: 1, parts: 2 })).body;
    await until(async () => (await ask(first, job)).body.rows > 0);
    await first.kill();
    await change(between);
    expect(failureOf(await endOf(await host(), job))).toMatchObject({
      status: 400,
      message: 'The columns or the view changed during the export.',
    });
  });

  test('goes on when a step runs on an instance that has yet to learn of a column', async () => {
    const worker = await host();
    await worker.post('page', ALL);
    await change('PUT');
    const rows = linesOf(await exported({ ...ALL, format: 'jsonl' }, await idleHost()));
    expect(rows.filter((row) => 'new_late' in row)).toHaveLength(120);
  });
});

/** The file of a stored job, whose one part has a block already. */
async function resumed(job, part, { format = 'jsonl', blob = 'file', block = 'earlier\n' } = {}) {
  const [app, now] = [await host(), Date.now()];
  await storage.container.createIfNotExists();
  await storage.queue().createIfNotExists();
  await storage.container.getBlockBlobClient(`${job}/${blob}`).stageBlock(part.blocks[0], block, block.length);
  await servers.writeJob(job, {
    ...VERSION_1,
    format,
    parts: [part],
    environment: servers.sandbox.origin,
    createdAt: now,
    movedAt: now,
    dueAt: now + 60_000,
  });
  await servers.enqueue({ version: 1, job, lane: 0 });
  return fileOf(await endOf(app, job));
}

test('a job of version 1 goes on from its place', async () => {
  const { text, rows } = await resumed('1'.repeat(32), VERSION_1.parts[0]);
  const rest = (await servers.rows('page', VERSION_1.run.input)).slice(8);
  expect([rows, text]).toEqual([120, `earlier\n${rest.map((row) => `${JSON.stringify(row)}\n`).join('')}`]);
});

test('a part of version 1 that holds a range of dates reads that range', async () => {
  const range = { from: '2020-01-01T01:00:00Z', before: '2020-01-01T01:03:00Z' };
  const { text } = await resumed('5'.repeat(32), { ...VERSION_1.parts[0], place: { range } });
  expect(text.match(/\bn\d+/g)).toEqual(['n60', 'n61', 'n62']);
});

test('a half-written workbook of version 1 goes on from its place', async () => {
  const stored = { format: 'xlsx', blob: 'draft', block: VERSION_1_DRAFT };
  const [{ rows }] = readWorkbook((await resumed('3'.repeat(32), VERSION_1.parts[0], stored)).content);
  expect(rows.map((row) => row[1])).toEqual(['lastname', ...times(120, (n) => `n${n}`)]);
});

test('a total of version 1 is written although its rows have gained a key', async () => {
  const [app, job, now] = [await host(), '4'.repeat(32), Date.now()];
  const dates = { createdAt: now, movedAt: now, dueAt: now + 60_000 };
  await servers.writeJob(job, { ...VERSION_1_TOTAL, ...dates, environment: servers.sandbox.origin });
  await servers.enqueue({ version: 1, job });
  expect(JSON.parse((await fileOf(await endOf(app, job))).text)).toMatchObject({ count: 120 });
});

test('a step that died between its last rows and the file makes the file when its message comes again', async () => {
  const lastRead = { ...VERSION_1.parts[0], place: {}, isDone: true };
  expect(await resumed('2'.repeat(32), lastRead)).toMatchObject({ rows: 8, text: 'earlier\n' });
});

test.each([
  [{ EXPORT_STORAGE: 'secret' }, 'account key'],
  [{ EXPORT_STORAGE: 'AccountKey=secret' }, 'cannot be read'],
  [{ EXPORT_STORAGE__queueServiceUri: 'https://127.0.0.1:1' }, 'EXPORT_STORAGE__blobServiceUri is not set'],
])('%j is misconfigured, and other endpoints run', async (env, message) => {
  const app = await host({ EXPORT_STORAGE: undefined, ...env });
  const reply = await app.post('export', QUERY);
  expect(failureOf(reply)).toMatchObject({ code: 'misconfigured', message: expect.stringContaining(message) });
  expect(reply.text + app.log()).not.toContain('secret');
  expect((await app.post('page', QUERY)).status).toBe(200);
});
