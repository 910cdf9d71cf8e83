import { failureOf, rowsOf, until, useServers } from '../support/harness.js';

const servers = useServers({ sandboxEnv: { SANDBOX_ROWS: 200 }, appEnv: { DATAVERSE_ALLOW_IMPERSONATION: 'true' } });
const CONTACTS = { table: 'contact', top: 3 };
const DEFAULT_LIMITS = { requests: 6000, windowSeconds: 300 };

afterEach(() => servers.configure({ latencyMs: 0, protection: DEFAULT_LIMITS }));

const throttle = (retryAfter, match = '/contacts') => servers.fault({ kind: 'status', status: 429, retryAfter, match });

test("a 429 is waited out, by all of that user's requests", async () => {
  const { app } = servers;
  await Promise.all([app.post('page', CONTACTS), app.post('page', { table: 'account' })]);
  await servers.clearTraffic();
  await throttle(1);
  const first = app.post('page', CONTACTS);
  await until(async () => (await servers.requestsFor('/contacts'))[0]?.status === 429);
  // A round trip through the app, by the end of which it has read the 429.
  await app.get('console');
  const replies = await Promise.all([first, app.post('page', { table: 'account' }), app.get('health')]);

  expect(replies.map(({ status }) => status)).toEqual([200, 200, 200]);
  expect(rowsOf(replies[0])).toHaveLength(3);
  const [refused, ...later] = (await servers.traffic()).requests;
  expect(later).toHaveLength(3);
  for (const { at } of later) expect(at - refused.at).toBeGreaterThanOrEqual(990);
});

test('a wait that does not fit the budget is a 429 at once, and holds for that user only', async () => {
  const { app } = servers;
  const { objectId: callerId } = await servers.control('POST', 'users', {});
  await throttle(600);
  const reply = await app.post('page', { ...CONTACTS, callerId });
  expect(failureOf(reply)).toMatchObject({
    status: 429,
    code: 'throttled',
    dataverse: { status: 429, code: '0x80072322', requestId: expect.any(String) },
  });
  expect(Number(reply.headers.get('retry-after'))).toBeGreaterThan(570);
  expect(Number(reply.headers.get('retry-after'))).toBeLessThanOrEqual(600);

  await servers.clearTraffic();
  expect((await app.get('health', { callerId })).status).toBe(429);
  expect((await servers.traffic()).requests).toEqual([]);
  expect(rowsOf(await app.post('page', CONTACTS))).toHaveLength(3);
});

test.each([
  ['as a date', () => new Date(Date.now() + 600_000).toUTCString(), '/contacts'],
  ['on a request for metadata', () => 600, 'EntityDefinitions'],
])('Retry-After is read %s', async (_, retryAfter, match) => {
  const { objectId: callerId } = await servers.control('POST', 'users', {});
  await throttle(retryAfter(), match);
  const { status, headers } = await servers.app.post('page', { ...CONTACTS, callerId });
  expect(status).toBe(429);
  expect(Number(headers.get('retry-after'))).toBeGreaterThan(570);
});

test('a wait for metadata is measured against what is left of the budget', async () => {
  const app = await servers.newApp({ REQUEST_TIMEOUT_SECONDS: 20 });
  await throttle(1, 'WhoAmI');
  await throttle(19, 'EntityDefinitions');
  expect(failureOf(await app.get('health', { table: 'contact' }))).toMatchObject({ status: 429, code: 'throttled' });
});

test("a 429 inside a batch is not blamed on the caller's query", async () => {
  const { objectId: callerId } = await servers.control('POST', 'users', {});
  await servers.fault({ kind: 'replace', match: '$batch', find: '200 OK', replace: '429 Too\r\nRetry-After: 7' });
  const params = { names: Array.from({ length: 400 }, (_, index) => `${index}`.padEnd(90, 'x')) };
  const reply = await servers.app.post('filter', { table: 'contact', filter: 'lastname in @names', params, callerId });
  expect(failureOf(reply)).toMatchObject({ status: 429, code: 'throttled' });
  expect(reply.headers.get('retry-after')).toBe('7');
});

describe('200 callers at once', () => {
  let contacts;
  beforeAll(async () => {
    contacts = (await servers.sandbox.webApi('contacts?$select=fullname')).body.value;
  });

  /** Each asks a cold instance for a row of its own. Returns the replies that are not that row. */
  async function refusalsOf200Callers() {
    const app = await servers.newApp();
    const ask = ({ contactid }) =>
      app.post('filter', { table: 'contact', filter: 'contactid eq @id', params: { id: contactid } });
    const replies = await Promise.all(contacts.map(ask));
    expect(replies).toHaveLength(200);
    replies.forEach(({ status, body }, index) => {
      const { contactid, fullname } = contacts[index];
      if (status === 200) expect(body).toEqual({ table: 'contact', value: [{ contactid, fullname }] });
    });
    return replies.filter(({ status }) => status !== 200);
  }

  test('stay below 52 requests in flight, and share one token and one table definition', async () => {
    await servers.configure({ latencyMs: 150 });
    expect(await refusalsOf200Callers()).toEqual([]);
    const { requests, peakConcurrent, tokenRequests } = await servers.traffic();
    expect(peakConcurrent).toBeGreaterThan(1);
    expect(peakConcurrent).toBeLessThanOrEqual(40);
    expect(requests.map(({ status }) => status)).toEqual(Array(201).fill(200));
    expect(tokenRequests).toBe(1);
  });

  test('get their own rows or a 429 when the allowance runs out', async () => {
    await servers.configure({ protection: { requests: 101, windowSeconds: 300 } });
    const refusals = await refusalsOf200Callers();
    expect(refusals).toHaveLength(100);
    for (const reply of refusals) {
      expect(failureOf(reply)).toMatchObject({ status: 429, code: 'throttled' });
      expect(Number(reply.headers.get('retry-after'))).toBeGreaterThan(100);
    }
    // Only those already on their way pressed on.
    expect((await servers.traffic()).requests.length).toBeLessThanOrEqual(101 + 40);
  });

  test('all get their rows when the wait fits', async () => {
    await servers.configure({ protection: { requests: 150, windowSeconds: 1 } });
    await throttle(1);
    expect(await refusalsOf200Callers()).toEqual([]);
  });
});

test('past 1,000 waiting requests, an instance answers 429', async () => {
  const app = await servers.newApp();
  await servers.fault({ kind: 'hang', match: 'WhoAmI', times: 40 });
  const answered = [];
  // The others are still waiting when the app stops.
  const call = () => app.get('health').then((reply) => answered.push(reply));
  const calls = [];
  for (let sent = 0; sent < 40 + 1000 + 10; sent += 50) {
    calls.push(...Array.from({ length: 50 }, () => call().catch(() => undefined)));
    await app.get('console');
  }
  await until(() => answered.length >= 10);
  expect(await servers.requestsFor('WhoAmI')).toHaveLength(40);
  expect(answered).toHaveLength(10);
  for (const reply of answered) {
    expect(failureOf(reply)).toMatchObject({ status: 429, message: expect.stringContaining('1,000 requests waiting') });
    expect(reply.headers.get('retry-after')).toBe('5');
  }
  await app.stop();
  await Promise.all(calls);
});
