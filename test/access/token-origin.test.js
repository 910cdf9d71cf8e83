// The sandbox is DATAVERSE_URL. A second loopback server stands for anywhere else, and must never be called.
import { failureOf, rowsOf, startServer, useServers } from '../support/harness.js';
import { readCursor, writeCursor } from './cursors.js';

const servers = useServers({ sandboxEnv: { SANDBOX_ROWS: 3 } });
let elsewhere;

beforeAll(async () => {
  elsewhere = await startServer((_request, response) => response.end('{"value":[]}'));
  // Proof that it would notice.
  await fetch(elsewhere.origin);
  expect(elsewhere.requests.splice(0)).toHaveLength(1);
});
afterEach(() => expect(elsewhere.requests.splice(0).map(({ url }) => url)).toEqual([]));
afterAll(() => elsewhere.stop());

const linksLeadTo = (origin) =>
  servers.fault({ kind: 'replace', match: '/api/data/', find: servers.sandbox.origin, replace: origin, times: 99 });

test.each([301, 302, 307, 308])('a %i is not followed', async (status) => {
  await servers.fault({ kind: 'redirect', status, match: 'WhoAmI', location: `${elsewhere.origin}/api/data/v9.2/` });
  expect(failureOf(await servers.app.get('health'))).toMatchObject({
    status: 502,
    code: 'upstream_error',
    hint: expect.stringContaining('Redirects are not followed'),
  });
});

test('a next link gives only its position', async () => {
  await linksLeadTo(elsewhere.origin);
  const first = await servers.app.post('page', { table: 'contact', pageSize: 2 });
  const second = await servers.app.request(first.body.nextLink);
  expect(new Set([...rowsOf(first), ...rowsOf(second)].map(({ contactid }) => contactid)).size).toBe(3);
  expect(JSON.stringify(readCursor(first.body.cursor))).not.toContain('127.0.0.1');
});

describe("an expanded collection's link", () => {
  let accountId;
  beforeAll(async () => {
    [accountId] = await servers.add('account', [{ name: 'Busy' }]);
    await servers.add('task', Array(5001).fill({ regardingobjectid: { table: 'account', id: accountId } }));
  });

  test.each([
    ['another origin', () => elsewhere.origin],
    ['an origin that begins like ours', () => `${servers.sandbox.origin}@${new URL(elsewhere.origin).host}`],
  ])('to %s is not followed, and the collection is still whole', async (_, origin) => {
    await linksLeadTo(origin());
    const expand = 'Account_Tasks($expand=regardingobjectid_account_task/$ref)';
    const [account] = (await servers.ok('expand', { table: 'account', expand })).value;
    expect(account.Account_Tasks).toHaveLength(5001);
  });
});

test('an address in a cursor is only data', async () => {
  const url = `${elsewhere.origin}/api/data/v9.2/contacts`;
  const fetchXml = '<fetch><entity name="contact"/></fetch>';
  for (const [endpoint, cursor] of [
    ['page', url],
    ['page', Buffer.from(url).toString('base64url')],
    ['page', writeCursor({ kind: 'odata', input: { table: url } })],
    ['page', writeCursor({ kind: 'odata', input: { table: 'contact' }, position: { skipToken: url } })],
    ['page', writeCursor({ kind: 'odata', input: { table: 'contact' }, position: { nextLink: url } })],
    ['fetchxml', writeCursor({ kind: 'fetchxml', input: { fetchXml }, position: { cookie: url, page: 2 } })],
  ]) {
    expect((await servers.app.post(endpoint, { cursor })).status).toBe(400);
  }
});

test("the caller's headers choose nothing, and are not passed on", async () => {
  const { host } = new URL(elsewhere.origin);
  const headers = { 'x-forwarded-host': host, authorization: 'Bearer mine', 'x-functions-key': 'mine', cookie: 'mine' };
  expect(rowsOf(await servers.app.request('page?table=contact', { headers }))).toHaveLength(3);
  const [request] = await servers.requestsFor('/contacts');
  expect(request.headers.authorization).toMatch(/^Bearer /);
  expect(Object.values(request.headers).join()).not.toMatch(/\bmine\b/);
});
