import { failureOf, rowsOf, useServers } from '../support/harness.js';

const servers = useServers({ sandboxEnv: { SANDBOX_ROWS: 30 } });
const CONTACTS = { table: 'contact', select: 'fullname,annualincome' };
let contacts;

beforeAll(async () => {
  contacts = (await servers.ok('page', CONTACTS)).value;
  expect(contacts).toHaveLength(30);
});

describe('a read', () => {
  test.each([
    ['a 502', { kind: 'html', status: 502 }],
    ['a 503', { kind: 'status', status: 503 }],
    ['a 504', { kind: 'status', status: 504 }],
    ['a reset connection', { kind: 'reset' }],
    ['a body cut short', { kind: 'truncate' }],
  ])('is repeated after %s', async (_, fault) => {
    await servers.fault({ ...fault, match: '/contacts' });
    expect((await servers.ok('page', CONTACTS)).value).toEqual(contacts);
    expect(await servers.requestsFor('/contacts')).toHaveLength(2);
  });

  test('is repeated when it travels as a POST to $batch', async () => {
    await servers.fault({ kind: 'truncate', match: '$batch' });
    const params = { names: Array.from({ length: 400 }, (_, index) => `${index}`.padEnd(90, 'x')) };
    const reply = await servers.app.post('page', { ...CONTACTS, filter: 'lastname not in @names', params });
    expect(rowsOf(reply)).toEqual(contacts);
    expect(await servers.requestsFor('$batch')).toHaveLength(2);
  });

  test('is tried four times, with growing pauses, and is then a 502', async () => {
    await servers.fault({ kind: 'status', status: 503, match: '/contacts', times: 9 });
    expect(await servers.error('page', CONTACTS)).toMatchObject({
      status: 502,
      code: 'upstream_error',
      dataverse: { status: 503, requestId: expect.any(String) },
    });
    const times = (await servers.requestsFor('/contacts')).map(({ at }) => at);
    expect(times).toHaveLength(4);
    [95, 195, 395].forEach((least, index) => expect(times[index + 1] - times[index]).toBeGreaterThan(least));
  });

  test('that is always cut short gives no rows at all', async () => {
    await servers.fault({ kind: 'truncate', match: '/contacts', times: 9 });
    const { status, body } = await servers.app.post('page', CONTACTS);
    expect([status, body]).toEqual([502, { error: expect.objectContaining({ code: 'upstream_error' }) }]);
  });

  test.each([
    [403, 403, 'forbidden'],
    [500, 502, 'upstream_error'],
  ])('is not repeated after a %i', async (sent, status, code) => {
    await servers.fault({ kind: 'status', status: sent, match: '/contacts' });
    expect(await servers.error('page', CONTACTS)).toMatchObject({ status, code });
    expect(await servers.requestsFor('/contacts')).toHaveLength(1);
  });
});

describe('a write', () => {
  const sampleSize = () =>
    Promise.all(
      ['accounts', 'contacts', 'tasks', 'userqueries'].map(
        async (set) => (await servers.sandbox.webApi(`${set}?$select=createdon`)).body.value.length,
      ),
    );

  test.each([
    ['never arrived', { kind: 'reset' }],
    ['was carried out, but its connection was reset', { kind: 'reset', after: true }],
    ['was carried out, but answered 504', { kind: 'status', status: 504, after: true }],
  ])('that %s takes effect once', async (_, fault) => {
    await servers.fault({ ...fault, method: 'POST', match: '/accounts' });
    await servers.fault({ ...fault, method: 'POST', match: '/userqueries' });
    expect((await servers.app.post('seed', {})).status).toBeLessThan(300);
    expect(await sampleSize()).toEqual([1, 40, 33, 1]);

    await servers.fault({ ...fault, method: 'POST', match: '$batch' });
    expect((await servers.app.post('cleanup', {})).body).toEqual({ deleted: true });
    expect(await sampleSize()).toEqual([0, 30, 0, 0]);
    const writes = (await servers.traffic()).requests.filter(({ method }) => method === 'POST');
    expect(writes).toHaveLength(6);
  });
});

describe('a 401', () => {
  test('is repeated once, with a new token', async () => {
    // The managed identity credential asks again only for a token in its last five minutes.
    await servers.configure({ tokenLifetimeSeconds: 200 });
    const app = await servers.newApp();
    await app.get('health');
    await servers.control('POST', 'revoke-tokens');
    expect((await app.get('health')).status).toBe(200);
    const [, refused, repeated, ...others] = await servers.requestsFor('WhoAmI');
    expect([refused.status, repeated.status, others]).toEqual([401, 200, []]);
    expect(repeated.headers.authorization).not.toBe(refused.headers.authorization);
  });

  test('is a 502 when it comes twice', async () => {
    await servers.fault({ kind: 'status', status: 401, match: 'WhoAmI', times: 9 });
    expect(failureOf(await servers.app.get('health'))).toMatchObject({ status: 502, code: 'auth_failed' });
    expect(await servers.requestsFor('WhoAmI')).toHaveLength(2);
  });
});
