import { fetchOf, guid, pluck } from '../support/data.js';
import { failureOf, rowsOf, useServers } from '../support/harness.js';

let ids;
const servers = useServers({
  async fill({ ok, add }) {
    ids = await ok('seed');
    await add('account', [
      { name: 'Salt & Pepper', accountnumber: "A/1 O'Dell", address1_city: 'Oslo' },
      { name: 'Twin', accountnumber: 'T', address1_city: 'Oslo' },
      { name: 'Twin', accountnumber: 'T', address1_city: 'Bergen' },
    ]);
  },
});
const lastnames = async (url, more) => pluck(await servers.rows('page', { url, ...more }), 'lastname');
const LYON = "contacts?$select=lastname&$filter=firstname eq 'Robert'";

test.each([
  LYON,
  `/${LYON}`,
  `/api/data/v9.2/${LYON}`,
  `https://other.example/org/api/data/v8.2/${LYON}`,
  `GET [Organization URI]/api/data/v9.2/${LYON} HTTP/1.1\nAccept: application/json`,
  `GET {{webapiurl}}${LYON}\r\nAccept: application/json\r\n`,
  "contacts?$select=lastname\n  &$filter=firstname eq 'Robert'",
  "contacts?$select=lastname&amp;$filter=firstname eq 'Robert'",
  "contacts?$select=lastname&$filter=firstname like '%be%' and firstname ne '%26'",
  'contacts?%24select=lastname&%24filter=firstname+eq+%27Robert%27',
  "contacts?$select=lastname&$filter=@p1 eq @p2&@p1=firstname&@p2='Robert'&@unused=1",
  "contacts?$select=lastname&$filter=@test and statecode eq 0&@test=firstname eq 'Robert' or firstname eq '@test'",
  "contacts?$select=lastname&$filter=Microsoft.Dynamics.CRM.In(PropertyName=@p1,PropertyValues=@p2)&@p1='firstname'&@p2=['Robert','Zed']",
])('%j is read as the inputs that it holds', async (url) => {
  expect(await lastnames(url)).toEqual(['Lyon (sample)']);
  expect(pluck(rowsOf(await servers.app.get('filter', { table: url })), 'lastname')).toEqual(['Lyon (sample)']);
});

test('an alias that names a column compares with that column', async () => {
  const url = 'contacts?$select=lastname&$filter=firstname ne @p1&@p1=firstname';
  expect(await lastnames(url)).toEqual([]);
});

test('a raw & inside quotes is part of the value', async () => {
  const rows = await servers.rows('page', { url: "accounts?$filter=name eq 'Salt & Pepper'&$select=name" });
  expect(pluck(rows, 'name')).toEqual(['Salt & Pepper']);
});

test('no $select means every column, in an expansion too', async () => {
  const [all] = await servers.rows('select', {
    table: 'account',
    id: ids.accountId,
    select: '*',
    expand: 'primarycontactid($select=*)',
  });
  expect(await servers.rows('select', { url: `accounts(${ids.accountId})?$expand=primarycontactid` })).toEqual([all]);
});

test('$top and $count hold over the pages, and params go beside it', async () => {
  const url = 'contacts?$select=lastname&$filter=annualincome gt @floor&$orderby=annualincome desc&$top=3&$count=true';
  const pages = await servers.pages('page', { url, params: { floor: 60000 }, pageSize: 2 });
  expect(pages.map(({ value, count }) => [pluck(value, 'lastname'), count])).toEqual([
    [['Valdes (sample)', 'Glynn (sample)'], 5],
    [['Lyon (sample)'], 5],
  ]);
});

test("Dataverse's own next link goes on from where it points", async () => {
  const path = 'contacts?$select=lastname&$orderby=annualincome';
  const { body } = await servers.sandbox.webApi(path, { headers: { prefer: 'odata.maxpagesize=4' } });
  expect(await lastnames(body['@odata.nextLink'], { pageSize: 5 })).toEqual((await lastnames(path)).slice(4));
});

test("a row's relationships and columns", async () => {
  const account = `accounts(${ids.accountId})`;
  expect(
    await servers.ok('page', { url: `${account}/contact_customer_accounts?$select=lastname&$top=1&$count=true` }),
  ).toMatchObject({ table: 'contact', count: 9 });
  expect(await lastnames(`${account}/primarycontactid?$select=lastname`)).toEqual(['McKay (sample)']);
  expect(await servers.rows('page', { url: `${account}/name` })).toEqual([
    { accountid: ids.accountId, name: 'Contoso, Ltd. (sample)' },
  ]);
  expect(await lastnames("accounts(accountnumber='A/1 O''Dell')/contact_customer_accounts")).toEqual([]);
  expect(await servers.error('page', { url: `accounts(${guid(1)})/contact_customer_accounts` })).toMatchObject({
    status: 404,
  });

  const body = { sbx_specimenid: guid(2), sbx_specimen_contact: [{ lastname: 'Linked' }] };
  await servers.write('POST', 'sbx_specimens', body);
  expect(await lastnames(`sbx_specimens(${guid(2)})/sbx_specimen_contact?$select=lastname`)).toEqual(['Linked']);
});

test('FetchXML and views run and page under the endpoint that was called', async () => {
  const like =
    '<filter><condition attribute="fullname" operator="like" value="%de%(sample)"/><condition attribute="fullname" operator="not-like" value="%20%"/></filter>';
  const xml = fetchOf('contact', `<attribute name="lastname"/><order attribute="lastname"/>${like}`);
  for (const text of [xml, encodeURIComponent(xml), encodeURIComponent(encodeURIComponent(xml))])
    expect(await lastnames(`contacts?fetchXml=${text}`, { pageSize: 2 })).toEqual([
      'Anderson (sample)',
      'Anderson (sample)',
      'Valdes (sample)',
    ]);
  expect(await servers.rows('page', { url: `contacts?userQuery=${ids.userQueryId}`, pageSize: 1 })).toEqual(
    await servers.rows('userquery'),
  );
  const view = { url: 'accounts?savedQuery=00000000-0000-0000-00aa-000010001002&$top=2' };
  expect(await servers.rows('select', view)).toEqual((await servers.rows('savedquery')).slice(0, 2));
});

test('split and schema take it too', async () => {
  const { value: parts } = await servers.ok('split', { url: LYON, parts: 1 });
  expect(pluck(await servers.rows('split', { cursor: parts[0].cursor }), 'lastname')).toEqual(['Lyon (sample)']);
  expect(await servers.ok('schema', { url: LYON })).toEqual(
    await servers.ok('schema', { table: 'contact', select: 'lastname' }),
  );
  expect(await servers.error('split', { url: `${LYON}&$top=1`, parts: 2 })).toMatchObject({ status: 400 });
});

test('DATAVERSE_TABLES holds for every table in it', async () => {
  const app = await servers.newApp({ DATAVERSE_TABLES: 'contact' });
  const urls = [
    'accounts',
    `accounts(${ids.accountId})/contact_customer_accounts`,
    `contacts(${ids.primaryContactId})/Contact_Tasks`,
    `contacts?fetchXml=${fetchOf('task', '')}`,
  ];
  for (const url of urls)
    expect(failureOf(await app.post('page', { url }))).toMatchObject({ code: 'table_not_allowed' });
});

test.each([
  [{ url: LYON, select: 'jobtitle' }, /twice/],
  [{ url: LYON, table: 'account' }, /twice/],
  [{ url: 'POST contacts' }, /only a GET/],
  [{ url: 'contacts/$count' }, /\$count=true/],
  [{ url: 'contacts()' }, /empty/],
  [{ url: 'contacts?$skip=5' }, /nextLink/],
  [{ url: 'contacts?$apply=groupby((jobtitle))&$select=fullname' }, /cannot go with \$select/],
  [{ url: `accounts?fetchXml=${fetchOf('contact', '')}` }, /Start it with contacts/],
  [{ url: `contacts?$filter=statecode eq 1&fetchXml=${fetchOf('contact', '')}` }, /cannot go with filter/],
  [{ url: 'GET contacts HTTP/1.1\n&$top=1' }, /after its headers/],
  [{ url: `${LYON}&@p=1&@p=2` }, /twice/],
  [{ url: 'contacts?savedQuery=' }, /no GUID/],
  [{ table: 'contact', id: `a=${' '.repeat(4000)}'` }, /not a GUID/],
  [{ url: 'a b c' }, /cannot read/],
])('%j is refused', async (input, words) => {
  const { status, message, hint } = await servers.error('page', input);
  expect([status, `${message} ${hint}`]).toEqual([400, expect.stringMatching(words)]);
});

describe('key', () => {
  test.each([
    { table: 'account', key: { accountnumber: "A/1 O'Dell" } },
    { table: 'account', key: '{"AccountNumber": "a/1 o\'dell", "statecode": "Active"}' },
    { table: 'account', 'key.accountnumber': "A/1 O'Dell" },
    { table: 'account', id: "accountnumber='A/1 O''Dell',statecode=0" },
    { url: "accounts(accountnumber='A/1 O''Dell')?$select=name" },
    { url: "accounts(accountnumber=@k)?$select=name&@k='A/1 O''Dell'" },
  ])('%j finds one row in one request', async (input) => {
    const { value, requests } = await servers.ok('select', { ...input, explain: true });
    expect([pluck(value, 'name'), requests.length]).toEqual([['Salt & Pepper'], 1]);
  });

  test.each([
    [{ key: { accountnumber: 'none' } }, 404, 'not_found'],
    [{ key: { accountnumber: 'T' } }, 409, 'ambiguous_key'],
    [{ key: { accountnumber: '' } }, 400, 'invalid_input'],
    [{ key: { accountnumber: null } }, 400, 'invalid_input'],
    [{ key: {} }, 400, 'invalid_input'],
    [{ key: '' }, 400, 'invalid_input'],
    [{ key: { accountnumber: 'T' }, id: guid(1) }, 400, 'invalid_input'],
    [{ key: { number: 'T' } }, 400, 'unknown_column'],
  ])('%j is a %i', async (input, status, code) => {
    expect(await servers.error('select', { table: 'account', ...input })).toMatchObject({ status, code });
  });

  test('a value that is still encoded is named in the 404', async () => {
    const { hint } = await servers.error('select', { table: 'account', key: { accountnumber: 'A%2F1' } });
    expect(hint).toContain('URL-encoded');
  });

  test('a second column tells two rows apart', async () => {
    const query = {
      table: 'account',
      select: 'address1_city',
      'key.accountnumber': 'T',
      'key.address1_city': 'Bergen',
    };
    expect(pluck(rowsOf(await servers.app.get('select', query)), 'address1_city')).toEqual(['Bergen']);
  });
});
