import { useSandbox } from './harness.js';

// Where Microsoft's OData parser is stricter than the grammar of OData.

const sandbox = useSandbox();
const among = (list) => `Microsoft.Dynamics.CRM.In(PropertyName='lastname',PropertyValues=${list})`;
const inFilter = (list) => ['contacts', { $filter: among(list) }];
const inExpand = (list) => ['accounts', { $expand: `contact_customer_accounts($filter=${among(list)})` }];

test.each([
  [400, ...inFilter('["[draft"]')],
  [400, ...inFilter('["done]"]')],
  [400, ...inFilter('["a]","[b"]')],
  [200, ...inFilter(`["D'Arcy"]`)],
  [400, ...inExpand('["2) Ring"]')],
  [400, ...inExpand('["(open"]')],
  [200, ...inFilter('["[draft]","2) Ring"]')],
  [200, ...inFilter(`["O'Brian","O'Bryan"]`)],
  [200, ...inFilter(`['[draft']`)],
  [200, ...inExpand(String.raw`["2\u0029 Ring","\u005bdraft","D\u0027Arcy"]`)],
])('brackets count inside the strings of a list: %i for %s %j', async (status, set, options) => {
  expect((await sandbox.get(set, options)).status).toBe(status);
});

describe('an on-premises server', () => {
  const older = useSandbox({ SANDBOX_SERVER: '9.1' });

  test('takes an apostrophe in a list for the start of a string', async () => {
    const statusOf = async (list) => (await older.get(...inFilter(list))).status;
    expect([await statusOf(`["D'Arcy"]`), await statusOf(String.raw`["D\u0027Arcy"]`)]).toEqual([400, 200]);
  });
});

test('a float cannot be compared with more digits than a double holds', async () => {
  const statusOf = async (number) => (await sandbox.get('sbx_specimens', { $filter: `sbx_float gt ${number}` })).status;
  expect([await statusOf('0.12345678901234567891'), await statusOf('0.12345678901234568')]).toEqual([400, 200]);
});

test('a managed property is an object, and a filter compares its Value', async () => {
  await sandbox.control('PUT', 'columns/contact/iscustomizable', { type: 'managed' });
  await sandbox.add('contact', [{ iscustomizable: true }, { iscustomizable: false }]);
  const rows = await sandbox.rows('contacts', { $select: 'iscustomizable', $filter: 'iscustomizable/Value eq true' });
  expect(rows).toMatchObject([{ iscustomizable: { Value: true } }]);
  expect((await sandbox.get('contacts', { $filter: 'iscustomizable eq true' })).status).toBe(400);
});
