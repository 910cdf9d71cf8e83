import { failureOf, rowsOf, useServers } from '../support/harness.js';
import { writeCursor } from './cursors.js';

const servers = useServers({ appEnv: { DATAVERSE_ALLOW_IMPERSONATION: 'true' } });
const users = {};

const viewOf = (lastname) =>
  `<fetch><entity name="contact"><attribute name="lastname"/>
    <filter><condition attribute="lastname" operator="eq" value="${lastname}"/></filter>
  </entity></fetch>`;
const lastnames = (reply) => rowsOf(reply).map(({ lastname }) => lastname);

beforeAll(async () => {
  for (const name of ['First', 'Second']) {
    const { objectId, systemuserid } = await servers.control('POST', 'users', {});
    const view = { returnedtypecode: 'contact', fetchxml: viewOf(name), ownerid: systemuserid };
    const [viewId] = await servers.add('userquery', [
      { ...view, name: 'Mine' },
      { ...view, name: `Private to ${name}` },
    ]);
    await servers.add('contact', [{ lastname: name }, { lastname: name }]);
    users[name] = { callerId: objectId, systemuserid, viewId };
  }
});

test('health answers as the user that callerId names', async () => {
  const { callerId, systemuserid } = users.First;
  const { body } = await servers.app.get('health', { callerId: `{${callerId.toUpperCase()}}` });
  expect(body.userId).toBe(systemuserid);
  expect((await servers.app.get('health')).body.userId).not.toBe(systemuserid);
});

test('each user gets their own personal view of one name, also when they ask at once', async () => {
  const names = ['First', 'Second', 'Second', 'First', 'Second', 'First'];
  const run = (name) => servers.app.post('userquery', { name: 'Mine', callerId: users[name].callerId });
  expect((await Promise.all(names.map(run))).map(lastnames)).toEqual(names.map((name) => [name, name]));
  expect((await servers.error('userquery', { name: 'Mine' })).status).toBe(404);
});

test("another user's view is not run, listed or suggested", async () => {
  const as = (name, endpoint, input) => servers.app.post(endpoint, { ...input, callerId: users[name].callerId });
  for (const [endpoint, input, sign] of [
    ['userquery', { id: users.First.viewId }, '"lastname":"First"'],
    ['userquery', { name: 'Private to Firs' }, 'Private to First'],
    ['describe', { table: 'contact' }, 'Private to First'],
  ]) {
    expect((await as('First', endpoint, input)).text).toContain(sign);
    expect((await as('Second', endpoint, input)).text).not.toContain(sign);
  }
});

test("every request of a call is made as its user, and no user is served another's metadata", async () => {
  const params = { names: Array.from({ length: 400 }, (_, index) => `${index}`.padEnd(90, 'x')) };
  const input = { table: 'task', filter: 'subject in @names', params };
  for (const callerId of [users.First.callerId, undefined, users.Second.callerId]) {
    await servers.clearTraffic();
    await servers.ok('filter', { ...input, callerId });
    const { requests } = await servers.traffic();
    expect(requests.map(({ url, headers }) => [/v9\.2\/([$\w]+)/.exec(url)[1], headers.callerobjectid])).toEqual([
      ['EntityDefinitions', callerId],
      ['$batch', callerId],
    ]);
  }
});

test('a next link goes on as the same user, who cannot be changed midway', async () => {
  const { body } = await servers.app.post('userquery', { name: 'Mine', pageSize: 1, callerId: users.First.callerId });
  expect(lastnames(await servers.app.request(body.nextLink))).toEqual(['First']);
  const swapped = await servers.app.post('userquery', { cursor: body.cursor, callerId: users.Second.callerId });
  expect(failureOf(swapped)).toMatchObject({ status: 400, code: 'invalid_cursor' });
});

test("an unknown user is refused, and is not given the application user's rows", async () => {
  const reply = await servers.app.post('page', { table: 'contact', callerId: '00000000-0000-0000-0000-000000000001' });
  expect(failureOf(reply)).toMatchObject({ status: 403, code: 'forbidden' });
});

test('the empty GUID, which names no user, is refused before it is sent', async () => {
  const reply = await servers.app.post('page', { table: 'contact', callerId: '00000000-0000-0000-0000-000000000000' });
  expect(failureOf(reply)).toMatchObject({ status: 400, code: 'invalid_input' });
  expect((await servers.traffic()).requests).toEqual([]);
});

test('by default, callerId is refused by every route before anything is sent', async () => {
  const app = await servers.newApp({ DATAVERSE_ALLOW_IMPERSONATION: undefined });
  const { callerId } = users.First;
  const input = { table: 'contact', callerId };
  const cursor = writeCursor({ kind: 'odata', input });
  for (const [endpoint, sent] of [
    ...['select', 'page', 'describe', 'schema', 'health'].map((name) => [name, input]),
    ...['page', 'split', 'schema'].map((name) => [name, { cursor }]),
    ['fetchxml', { fetchXml: viewOf('First'), callerId }],
    ['savedquery', { name: 'Active Contacts', callerId }],
    ['userquery', { name: 'Mine', callerId }],
    ['aggregate', { ...input, measures: 'count' }],
    ['split', { ...input, parts: 2 }],
  ]) {
    expect([endpoint, failureOf(await app.post(endpoint, sent)).code]).toEqual([endpoint, 'impersonation_disabled']);
  }
  expect((await servers.traffic()).requests).toEqual([]);

  const headers = { callerobjectid: callerId, mscrmcallerid: users.First.systemuserid };
  expect((await app.request('userquery?name=Mine', { headers })).status).toBe(404);
});
