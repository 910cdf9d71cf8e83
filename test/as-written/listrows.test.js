import { fetchOf, guid, pluck } from '../support/data.js';
import { failureOf, useServers } from '../support/harness.js';

const FORMATTED = '@OData.Community.Display.V1.FormattedValue';
let ids, root;
const servers = useServers({
  async fill({ ok, add, sandbox }) {
    ids = await ok('seed');
    root = `${sandbox.origin}/api/data/v9.2/`;
    await add('account', [{ name: 'R&D + #1', accountnumber: 'K-1' }]);
  },
});

const direct = async (path) =>
  (await servers.sandbox.webApi(path, { headers: { prefer: 'odata.include-annotations="*"' } })).body;
const LINKS = ['@odata.type', '@odata.id', '@odata.editLink'];
/** Without what the connector adds to Dataverse's rows, and without Dataverse's links to further children. */
const bare = (value) =>
  JSON.parse(
    JSON.stringify(value, (key, inner) =>
      LINKS.includes(key) || /@odata\.(nextLink|context)$/.test(key) ? undefined : inner,
    ),
  );

test("a list is Dataverse's own rows with every column, in expansions too, in one request", async () => {
  const $expand = 'primarycontactid,Account_Tasks';
  const reply = await servers.ok('listrows', { entityName: 'accounts', $expand, explain: true });
  expect(bare(reply.value)).toEqual(bare((await direct(`accounts?$expand=${$expand}`)).value));
  expect(reply.requests).toHaveLength(1);
  expect(reply['@odata.context']).toBe(`${root}$metadata#accounts`);
  expect(reply.value.find(({ accountid }) => accountid === ids.accountId)).toMatchObject({
    '@odata.type': '#Microsoft.Dynamics.CRM.account',
    '@odata.id': `${root}accounts(${ids.accountId})`,
    '@odata.editLink': `accounts(${ids.accountId})`,
    [`_primarycontactid_value${FORMATTED}`]: 'Yvonne McKay (sample)',
    primarycontactid: { '@odata.editLink': `contacts(${ids.primaryContactId})` },
  });
});

test('recordId gives the bare row, by its id or by an alternate key', async () => {
  const row = await servers.ok('listrows', { entityName: 'contacts', recordId: ids.primaryContactId });
  expect(bare(row)).toEqual(bare(await direct(`contacts(${ids.primaryContactId})`)));
  expect(row['@odata.context']).toBe(`${root}$metadata#contacts/$entity`);
  expect(await servers.ok('listrows', { entityName: 'accounts', recordId: "accountnumber='K%2D1'" })).toMatchObject({
    name: 'R&D + #1',
  });
  expect(await servers.error('listrows', { entityName: 'accounts', recordId: guid(1) })).toMatchObject({ status: 404 });
});

test('full metadata adds the links of relationships', async () => {
  const asked = { entityName: 'accounts', recordId: ids.accountId, $select: 'name' };
  const link = 'Account_Tasks@odata.navigationLink';
  expect(await servers.ok('listrows', asked)).not.toHaveProperty([link]);
  const full = await servers.ok('listrows', { ...asked, 'x-ms-odata-metadata-full': true });
  expect(full[link]).toBe(`${root}accounts(${ids.accountId})/Account_Tasks`);
});

test.each([
  [true, 33],
  [false, -1],
])('with count=%s, totalrecordcount is %d, as a flow expects', async (count, total) => {
  expect(await servers.ok('listrows', { entityName: 'tasks', pageSize: 3, count })).toMatchObject({
    '@Microsoft.Dynamics.CRM.totalrecordcount': total,
    '@Microsoft.Dynamics.CRM.totalrecordcountlimitexceeded': false,
  });
});

test('its links lead through the pages, under $top, with the count', async () => {
  const query = { entityName: 'tasks', $select: 'subject', $top: 7, pageSize: 3, count: true };
  const pages = [(await servers.app.get('listrows', query)).body];
  while (pages.at(-1)['@odata.nextLink']) pages.push((await servers.app.request(pages.at(-1)['@odata.nextLink'])).body);
  expect(pages.map((page) => [page.value.length, page['@odata.count']])).toEqual([
    [3, 33],
    [3, 33],
    [1, 33],
  ]);
  expect(new Set(pages.flatMap(({ value }) => pluck(value, '@odata.id'))).size).toBe(7);
  expect(await servers.error('page', { cursor: pages[0].cursor })).toMatchObject({
    code: 'invalid_cursor',
    hint: 'Send it to listrows.',
  });
});

test("FetchXML pages past a parent's children, under Dataverse's keys and no others", async () => {
  const link = `<link-entity name="task" from="regardingobjectid" to="contactid" alias="t">
    <attribute name="subject"/><attribute name="ownerid"/><attribute name="description" alias="about"/></link-entity>`;
  const fetchXml = fetchOf('contact', `<attribute name="lastname"/>${link}`);
  const rows = await servers.rows('listrows', { entityName: 'contacts', fetchXml, pageSize: 4 });
  expect(bare(rows)).toEqual((await direct(`contacts?fetchXml=${encodeURIComponent(fetchXml)}`)).value);
  expect(rows).toHaveLength(30);
});

test('an aggregate has its aliases and no link', async () => {
  const fetchXml = fetchOf(
    'contact',
    '<attribute name="annualincome" alias="total" aggregate="sum"/>',
    'aggregate="true"',
  );
  const [row] = await servers.rows('listrows', { entityName: 'contacts', fetchXml });
  expect([row.total, row['@odata.id']]).toEqual([598900, undefined]);
});

test.each(["name eq 'R%26D %2B %231'", "name eq 'R&D + #1'", "name%20eq%20'R%26D%20%2B%20%231'"])(
  '%s finds the row',
  async ($filter) => {
    expect(pluck(await servers.rows('listrows', { entityName: 'accounts', $filter }), 'accountnumber')).toEqual([
      'K-1',
    ]);
  },
);

test('$select may name an expansion, or a path into one', async () => {
  const asked = { entityName: 'accounts', recordId: ids.accountId, $select: 'Account_Tasks,primarycontactid/jobtitle' };
  const row = await servers.ok('listrows', {
    ...asked,
    $expand: 'Account_Tasks($select=subject),primarycontactid($select=lastname)',
  });
  expect(row).toMatchObject({
    Account_Tasks: { length: 3 },
    primarycontactid: { jobtitle: 'Coffee Master', lastname: 'McKay (sample)' },
  });
});

test('its rows are validated', async () => {
  await servers.fault({ kind: 'replace', match: '/accounts', find: '"K-1"', replace: '1', times: 2 });
  expect(await servers.error('listrows', { entityName: 'accounts' })).toMatchObject({
    code: 'invalid_upstream_reply',
    message: expect.stringContaining('/value/0/accountnumber'),
  });
});

test.each([
  [{}, /entityName/],
  [{ entityName: 'contacts', recordId: '' }, /recordId.*empty/],
  [{ entityName: 'accounts', fetchXml: fetchOf('contact', '') }, /on contact/],
  [{ entityName: 'contacts', fetchXml: fetchOf('contact', ''), $filter: 'statecode eq 0' }, /\$filter/],
])('%j is refused', async (input, words) => {
  expect(failureOf(await servers.app.post('listrows', input))).toMatchObject({
    status: 400,
    message: expect.stringMatching(words),
  });
});

test('a reply so large that it is parsed row by row gives the rows of small ones, and is checked like them', async () => {
  const sbx_memo = `"},{\\ é ${'x'.repeat(90_000)}`;
  await servers.add(
    'sbx_specimen',
    Array.from({ length: 100 }, (_, n) => ({ sbx_memo, sbx_integer: n, sbx_bigint: '9007199254740993' })),
  );
  for (const [endpoint, query] of [
    ['listrows', { entityName: 'sbx_specimen' }],
    ['page', { table: 'sbx_specimen', select: '*' }],
  ]) {
    const { text, body } = await servers.app.post(endpoint, query);
    expect([text.length > 8 * 2 ** 20, text.includes('"sbx_bigint":9007199254740993,')]).toEqual([true, true]);
    expect(
      JSON.stringify(body.value) === JSON.stringify(await servers.rows(endpoint, { ...query, pageSize: 50 })),
    ).toBe(true);
    await servers.fault({
      kind: 'replace',
      match: 'sbx_specimens',
      find: '"sbx_integer":70',
      replace: '"sbx_integer":"x"',
      times: 2,
    });
    expect(await servers.error(endpoint, query)).toMatchObject({
      status: 502,
      message: expect.stringContaining('/value/70/sbx_integer'),
    });
  }
});
