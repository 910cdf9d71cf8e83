import { failureOf, useServers } from '../support/harness.js';
import { writeCursor } from './cursors.js';

const servers = useServers({ appEnv: { DATAVERSE_TABLES: 'Contact, tasks' } });
let open;

const fetchOf = (parts) => ({ fetchXml: `<fetch><entity name="contact">${parts}</entity></fetch>` });
const toAccount = (more = '') => `<link-entity name="account" from="accountid" to="parentcustomerid" ${more}/>`;
const viaParent = (parts) =>
  `<link-entity name="contact" from="contactid" to="parentcustomerid">${parts}</link-entity>`;
const contacts = (options) => ({ table: 'contact', ...options });
const BY_PATH = contacts({ filter: "parentcustomerid_account/name eq 'x'" });
const SEEDED_ID = '00000000-0000-0000-0000-000000000001';

beforeAll(async () => {
  open = await servers.newApp({ DATAVERSE_TABLES: undefined });
  await open.post('seed', {});
  await servers.add('account', [{ accountid: SEEDED_ID, name: 'Second' }]);
  const linked = { name: 'Linked', returnedtypecode: 'contact', fetchxml: fetchOf(viaParent(toAccount())).fetchXml };
  await servers.add('savedquery', [linked]);
  await servers.add('userquery', [linked, { ...linked, name: 'Mislabelled', fetchxml: ACCOUNTS.fetchXml }]);
});

const ACCOUNTS = { fetchXml: '<fetch><entity name="account"><attribute name="name"/></entity></fetch>' };

/** The same call works without the setting, so the refusal is the setting's doing. */
async function expectRefused(endpoint, input) {
  const reply = await servers.app.post(endpoint, input);
  expect(failureOf(reply)).toMatchObject({ status: 403, code: 'table_not_allowed' });
  const sent = (await servers.traffic()).requests.map(({ url }) => url);
  expect(sent.filter((url) => !/\/(EntityDefinitions|WhoAmI|savedqueries|userqueries)/.test(url))).toEqual([]);
  expect(failureOf(await open.post(endpoint, input))).toEqual({ status: 200 });
}

test.each([
  ['table', 'page', { table: 'account' }],
  ['a set name', 'page', { table: 'ACCOUNTS' }],
  ['one row', 'select', { table: 'account', id: SEEDED_ID }],
  ['an expand', 'expand', contacts({ expand: 'parentcustomerid_account' })],
  ['an expanded collection', 'expand', contacts({ expand: 'account_primary_contact' })],
  ['an expanded reference', 'expand', contacts({ expand: 'parentcustomerid_account/$ref' })],
  ['a many-to-many expand', 'expand', contacts({ expand: 'sbx_specimen_contact' })],
  ['a nested expand', 'expand', contacts({ expand: 'parentcustomerid_contact($expand=parentcustomerid_account)' })],
  [
    "an expand's filter",
    'expand',
    contacts({ expand: "Contact_Tasks($filter=regardingobjectid_account_task/name eq 'x')" }),
  ],
  ['a filter path', 'filter', BY_PATH],
  ['a longer path', 'filter', contacts({ filter: "parentcustomerid_contact/parentcustomerid_account/name eq 'x'" })],
  ['a navigation name alone', 'filter', contacts({ filter: 'parentcustomerid_account eq null' })],
  [
    'a path in a param',
    'filter',
    contacts({ filter: "@column eq 'x'", params: { column: 'parentcustomerid_account/name' } }),
  ],
  ['a lambda', 'filter', contacts({ filter: 'account_primary_contact/any()' })],
  [
    'a nested lambda',
    'filter',
    contacts({ filter: "contact_customer_contacts/any(c: c/account_primary_contact/all(a: a/name eq 'x'))" }),
  ],
  ['FetchXML', 'fetchxml', ACCOUNTS],
  ['a link', 'fetchxml', fetchOf(toAccount('link-type="outer"'))],
  ['a deep link', 'fetchxml', fetchOf(viaParent(viaParent(viaParent(toAccount()))))],
  ['a link in a filter', 'fetchxml', fetchOf(`<filter><filter>${toAccount('link-type="any"')}</filter></filter>`)],
  ['a name in character references', 'fetchxml', fetchOf(toAccount().replace('"account"', '" &#65;ccount"'))],
  ['a view', 'savedquery', { name: 'Active Accounts' }],
  ['a view by id', 'savedquery', { id: '00000000-0000-0000-00aa-000010001002' }],
  ["a system view's link", 'savedquery', { name: 'Linked' }],
  ["a personal view's link", 'userquery', { name: 'Linked' }],
  ['the table of views', 'page', { table: 'savedquery' }],
  ['aggregate', 'aggregate', { table: 'account', measures: 'count' }],
  ["aggregate's filter", 'aggregate', { ...BY_PATH, measures: 'count' }],
  ['split', 'split', { ...BY_PATH, parts: 2 }],
  ['schema', 'schema', { table: 'account' }],
  ['describe', 'describe', { table: 'account' }],
  ['health', 'health', { table: 'account' }],
  ['a scenario', 'savedquery', { scenario: 'active-accounts' }],
  ['a written cursor', 'page', { cursor: writeCursor({ kind: 'odata', input: BY_PATH }) }],
  ['a written cursor for split', 'split', { cursor: writeCursor({ kind: 'fetchxml', input: ACCOUNTS }) }],
])('a table outside the list is refused by way of %s', (_, endpoint, input) => expectRefused(endpoint, input));

test('a view is judged by its FetchXML, whatever table it claims', async () => {
  expect((await servers.error('userquery', { name: 'Mislabelled' })).code).toBe('table_not_allowed');
});

test('a cursor from before the list was set is refused', async () => {
  const { cursor } = (await open.post('page', { table: 'account', pageSize: 1 })).body;
  await servers.clearTraffic();
  await expectRefused('page', { cursor });
});

test('listed tables work, under either of their names', async () => {
  const rows = (await servers.ok('expand', { table: 'contacts', expand: 'Contact_Tasks' })).value;
  expect(rows.flatMap((row) => row.Contact_Tasks)).toHaveLength(30);
  expect((await servers.ok('page', { table: 'task' })).value).toHaveLength(33);
});

test.each([
  ['a misspelt table', 'page', { table: 'acount' }, /account/],
  ['a misspelt link', 'fetchxml', fetchOf('<link-entity name="acount"/>'), /account/],
  ['a misspelt relationship', 'expand', contacts({ expand: 'parentcustomerid_acount' }), /_account/],
  ["a lookup's targets", 'expand', contacts({ expand: 'parentcustomerid' }), /_account/],
  ['a misspelt view', 'savedquery', { name: 'Active Acounts' }, /Active Accounts/],
  ['two views of one name', 'savedquery', { name: 'My Records' }, /\(account\)/],
  ['the list of tables', 'describe', {}, /"account"/],
  ["a table's relationships", 'describe', { table: 'contact' }, /"account"|_account|account_/],
])('the reply to %s names nothing outside the list', async (_, endpoint, input, name) => {
  expect((await open.post(endpoint, input)).text).toMatch(name);
  expect((await servers.app.post(endpoint, input)).text).not.toMatch(name);
});

test("a lookup still shows its target's id and name", async () => {
  const input = contacts({ select: 'parentcustomerid', filter: 'parentcustomerid ne null', top: 1 });
  expect((await servers.ok('page', input)).value).toMatchObject([
    { parentcustomerid_formatted: 'Contoso, Ltd. (sample)', parentcustomerid_table: 'account' },
  ]);
});
