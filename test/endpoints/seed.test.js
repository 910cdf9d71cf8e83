import { startApp } from '../support/servers.js';
import { useServers } from '../support/harness.js';

const servers = useServers();
const WHOLE_SAMPLE = [1, 10, 33, 1];

const idsIn = async (setName, key) =>
  (await servers.sandbox.webApi(`${setName}?$select=${key}`)).body.value.map((row) => row[key]);
const counts = async () => {
  const tables = Object.entries({
    accounts: 'accountid',
    contacts: 'contactid',
    tasks: 'activityid',
    userqueries: 'userqueryid',
  });
  return Promise.all(tables.map(async ([setName, key]) => (await idsIn(setName, key)).length));
};
const remove = async (path) => expect((await servers.sandbox.webApi(path, { method: 'DELETE' })).status).toBe(204);

beforeEach(() => servers.control('POST', 'reset'));

test('seed creates the sample once, and cleanup removes it once', async () => {
  const [first, second] = [await servers.app.post('seed', {}), await servers.app.request('seed', { method: 'POST' })];
  expect([first.status, first.body.created, second.status]).toEqual([201, true, 200]);
  expect(second.body).toEqual({ ...first.body, created: false });
  expect(await counts()).toEqual(WHOLE_SAMPLE);

  expect((await servers.app.request('cleanup', { method: 'DELETE' })).body).toEqual({ deleted: true });
  expect(await servers.ok('cleanup')).toEqual({ deleted: false });
  expect(await counts()).toEqual([0, 0, 0, 0]);
});

test('several seeds at once leave one copy, and one of them says that it made it', async () => {
  await servers.control('PATCH', 'config', { latencyMs: 15 });
  const replies = await Promise.all([1, 2, 3, 4].map(() => servers.ok('seed')));
  expect(replies.filter(({ created }) => created)).toHaveLength(1);
  expect(new Set(replies.map(({ primaryContactId }) => primaryContactId)).size).toBe(1);
  expect(await counts()).toEqual(WHOLE_SAMPLE);
  await Promise.all([servers.ok('cleanup'), servers.ok('cleanup')]);
  expect(await counts()).toEqual([0, 0, 0, 0]);
});

describe.each([
  ['the account', ({ accountId }) => `accounts(${accountId})`],
  ['the primary contact', ({ primaryContactId }) => `contacts(${primaryContactId})`],
  ['the view', ({ userQueryId }) => `userqueries(${userQueryId})`],
  ['one task', async () => `tasks(${(await idsIn('tasks', 'activityid'))[7]})`],
])('with %s already deleted', (_, pathOf) => {
  beforeEach(async () => remove(await pathOf(await servers.ok('seed'))));

  test('two seeds at once restore one whole copy', async () => {
    await Promise.all([servers.ok('seed'), servers.ok('seed')]);
    expect(await counts()).toEqual(WHOLE_SAMPLE);
    expect(await servers.rows('select', { scenario: 'contact' })).toMatchObject([{ annualincome: 45000 }]);
  });

  test('cleanup removes the rest', async () => {
    expect(await servers.ok('cleanup')).toEqual({ deleted: true });
    expect(await counts()).toEqual([0, 0, 0, 0]);
  });
});

test("cleanup spares other rows that have the sample's names", async () => {
  const [account] = await servers.add('account', [{ name: 'Contoso, Ltd. (sample)' }]);
  const contacts = await servers.add('contact', [
    { firstname: 'Yvonne', lastname: 'McKay (sample)', parentcustomerid: { table: 'account', id: account } },
  ]);
  await servers.add('userquery', [{ name: 'My User Query', returnedtypecode: 'contact' }]);
  expect((await servers.ok('seed')).created).toBe(true);
  await servers.ok('cleanup');
  expect(await counts()).toEqual([1, 1, 0, 1]);
  expect([await idsIn('accounts', 'accountid'), await idsIn('contacts', 'contactid')]).toEqual([[account], contacts]);
});

test.each([
  ['contact', 'parentcustomerid', 'account', 'accountId'],
  ['contact', 'parentcustomerid', 'contact', 'primaryContactId'],
  ['task', 'regardingobjectid', 'account', 'accountId'],
  ['task', 'regardingobjectid', 'contact', 'primaryContactId'],
])("cleanup deletes nothing while someone's %s hangs by %s on a sample %s", async (table, lookup, parent, idKey) => {
  const [id] = await servers.add(table, [{ [lookup]: { table: parent, id: (await servers.ok('seed'))[idKey] } }]);
  const before = await counts();
  expect(await servers.error('cleanup')).toMatchObject({
    status: 409,
    code: 'sample_in_use',
    hint: expect.stringContaining(id),
  });
  expect(await counts()).toEqual(before);
});

test('rows seeded by release 1.0.0 are known by their keys and marker', async () => {
  const marked = { importsequencenumber: 1707201701 };
  const [contact] = await servers.add('contact', [marked]);
  await servers.add('account', [
    { ...marked, accountid: '5a3b1e00-d47a-4f17-9c01-5a4d504c4501', primarycontactid: contact },
  ]);
  await servers.add('task', [{ ...marked, regardingobjectid: { table: 'contact', id: contact } }]);
  await servers.add('userquery', [
    { userqueryid: '5a3b1e00-d47a-4f17-9c01-5a4d504c4502', name: 'My User Query', returnedtypecode: 'contact' },
  ]);
  expect(await servers.rows('select', { scenario: 'contact' })).toMatchObject([{ contactid: contact }]);
  await servers.ok('cleanup');
  expect(await counts()).toEqual([0, 0, 0, 0]);
});

test('a scenario that needs a sample row says to seed', async () => {
  for (const endpoint of ['select', 'expand']) {
    expect(await servers.error(endpoint)).toMatchObject({
      status: 404,
      code: 'not_found',
      hint: expect.stringContaining('seed'),
    });
  }
});

test('with the sample off, nothing of it runs', async () => {
  await servers.ok('seed');
  const { cursor } = await servers.ok('page');
  const app = await startApp(servers.sandbox, { DATAVERSE_ALLOW_SAMPLE: undefined });
  for (const [endpoint, input] of [
    ['seed', {}],
    ['cleanup', {}],
    ['filter', { scenario: 'order' }],
    ['page', { cursor }],
    ['schema', { scenario: 'top' }],
  ]) {
    const { status, body } = await app.post(endpoint, input);
    expect([endpoint, status, body.error.code]).toEqual([endpoint, 403, 'sample_disabled']);
  }
  expect((await app.get('select')).body.error.code).toBe('invalid_input');
  expect(await counts()).toEqual(WHOLE_SAMPLE);
  await app.stop();
});

test("seed never passes off someone's own contact as the sample's", async () => {
  const { accountId } = await servers.ok('seed');
  const [own] = await servers.add('contact', [{ lastname: 'Own' }]);
  await servers.sandbox.webApi(`accounts(${accountId})`, {
    method: 'PATCH',
    body: { 'primarycontactid@odata.bind': `/contacts(${own})` },
  });
  const { primaryContactId } = await servers.ok('seed');
  expect(await servers.rows('select', { table: 'contact', id: primaryContactId })).toMatchObject([
    { fullname: 'Yvonne McKay (sample)' },
  ]);
  expect(await idsIn('contacts', 'contactid')).toContain(own);
});

test("without the sample, its view's scenario points to seed", async () => {
  expect(await servers.error('userquery')).toMatchObject({ status: 404, hint: 'POST to seed first.' });
});

test("a filter of one's own replaces a scenario's, and with it the param that it named", async () => {
  await servers.ok('seed');
  expect(await servers.rows('filter', { scenario: 'aliases', filter: "firstname eq 'Yvonne'" })).toHaveLength(1);
});
