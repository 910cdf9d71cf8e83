// The exact requests that the compilers produce. Each is also accepted by the sandbox.
import { useServers } from '../support/harness.js';

const ID = 'aaaaaaaa-0000-4000-8000-00000000000b';
const servers = useServers({
  fill: ({ add }) => add('contact', [{ contactid: ID, lastname: 'A' }, { lastname: 'B' }]),
});

test.each([
  [{ table: 'Contacts' }, 'contacts?$select=fullname'],
  [{ table: 'sbx_specimen_contact' }, 'sbx_specimen_contactset?$select=sbx_specimen_contactid'],
  [
    { table: 'contact', id: `{${ID.toUpperCase()}}`, select: ['JobTitle', 'parentcustomerid'] },
    `contacts(${ID})?$select=jobtitle,_parentcustomerid_value`,
  ],
  [{ table: 'contact', id: ID, select: '*' }, `contacts?$filter=contactid eq ${ID}&$top=2`],
  [{ table: 'contact', top: 5 }, 'contacts?$select=fullname&$top=5'],
  [{ table: 'contact', top: 5, count: true }, 'contacts?$select=fullname&$count=true'],
  [{ table: 'contact', top: 5001 }, 'contacts?$select=fullname'],
  [
    { table: 'contact', orderBy: 'lastname desc, jobtitle' },
    'contacts?$select=fullname&$orderby=lastname desc,jobtitle asc,contactid asc',
  ],
  [
    { table: 'contact', filter: "contains(@c,'a_')", orderBy: '@s', params: { c: 'LastName', s: 'parentcustomerid' } },
    "contacts?$select=fullname&$filter=contains(@c,'a_')&$orderby=@s asc,contactid asc&@c=lastname&@s=_parentcustomerid_value",
  ],
  [
    {
      table: 'account',
      expand: 'PrimaryContactId,account_tasks($filter=subject eq @s;$orderby=subject;$top=2)',
      params: { s: "a;b)'" },
    },
    "accounts?$select=name&$expand=primarycontactid($select=fullname),Account_Tasks($select=subject;$filter=subject eq 'a;b)''';$orderby=subject asc,activityid asc;$top=2)",
  ],
])('%j', async (input, request) => {
  expect(await servers.sent('page', input)).toEqual([request]);
});

test.each([
  [
    'donotemail or statecode eq 0 and not contains(lastname,@v)',
    "5%_['",
    "donotemail eq true or (statecode eq 0 and (not contains(lastname,'5[%][_][[]''')))",
  ],
  ['not (annualincome gt @v or birthdate eq null)', '1e3', 'annualincome le 1000 and birthdate ne null'],
  [
    'lastname in @v',
    ["O'Dell", 'a"b'],
    'Microsoft.Dynamics.CRM.In(PropertyName=\'lastname\',PropertyValues=["O\\u0027Dell","a\\u0022b"])',
  ],
  [
    'createdon lt @v and birthdate eq @v',
    '2024-01-01T00:30+01:00',
    'createdon lt 2023-12-31T23:30:00Z and birthdate eq 2024-01-01',
  ],
  [
    "lastxdays(propertyname='CreatedOn',propertyvalue=@v)",
    '7',
    "Microsoft.Dynamics.CRM.LastXDays(PropertyName='createdon',PropertyValue=7)",
  ],
  ['contact_tasks/any(T: t/subject eq @v)', 'a', "Contact_Tasks/any(x1:x1/subject eq 'a')"],
])('the filter %s', async (filter, v, written) => {
  expect(await servers.sent('filter', { table: 'contact', filter, params: { v } })).toEqual([
    `contacts?$select=fullname&$filter=${written}`,
  ]);
});

test('a value is URL-encoded exactly once', async () => {
  const { requests } = await servers.ok('filter', {
    table: 'contact',
    filter: 'lastname eq @v',
    params: { v: '+&#%é' },
    explain: true,
  });
  const url = `${servers.sandbox.origin}/api/data/v9.2/contacts?$select=fullname&$filter=lastname%20eq%20'%2B%26%23%25%C3%A9'`;
  expect(requests).toEqual([{ method: 'GET', url }]);
});

const contacts = (inner, attributes = '') => `<fetch${attributes}><entity name="Contact">${inner}</entity></fetch>`;
const NAME = '<attribute name="lastname"/>';

test('FetchXML is sent under a total order, with its params escaped', async () => {
  const filter =
    '<filter><condition attribute="LastName" operator="begins-with" value="@a"/><condition attribute="statecode" operator="in" value="@b"/></filter>';
  const fetchXml = `<?xml version="1.0"?><!-- note -->\n${contacts(`${NAME}<order attribute="lastname" descending="1"/>${filter}`, ' top="3" no-lock="true"')}`;
  expect(await servers.sent('fetchxml', { fetchXml, params: { a: '"<&%\n', b: [0, 1] } })).toEqual([
    'contacts?fetchXml=<fetch no-lock="true" page="1" count="3"><entity name="contact">' +
      `<attribute name="contactid"/>${NAME}<order attribute="lastname" descending="true"/><order attribute="contactid"/>` +
      '<filter><condition attribute="lastname" operator="begins-with" value="&quot;&lt;&amp;[%]&#10;"/>' +
      '<condition attribute="statecode" operator="in"><value>0</value><value>1</value></condition></filter></entity></fetch>',
  ]);
});

test("a plain query goes on by Dataverse's own token or cookie", async () => {
  const odata = await servers.ok('page', { table: 'contact', pageSize: 1 });
  expect(await servers.sent('page', { cursor: odata.cursor })).toEqual([
    expect.stringMatching(/^contacts\?\$select=fullname&\$skiptoken=<cookie /),
  ]);
  const fetch = await servers.ok('fetchxml', { fetchXml: contacts(NAME), pageSize: 1 });
  expect(await servers.sent('fetchxml', { cursor: fetch.cursor })).toEqual([
    expect.stringContaining('<fetch page="2" count="1" paging-cookie="&lt;cookie page=&quot;1&quot;&gt;'),
    // That page is full and has no flag, so the app looks past it.
    expect.stringContaining('operator="gt"'),
  ]);
});

test('an average is asked for with its sum and count, and a path becomes an outer join', async () => {
  const input = {
    table: 'contact',
    measures: 'avg(annualincome)',
    groupBy: 'jobtitle',
    filter: "parentcustomerid_account/name ne 'a'",
  };
  expect(await servers.sent('aggregate', input)).toEqual([
    'contacts?fetchXml=<fetch aggregate="true"><entity name="contact"><attribute name="jobtitle" alias="group0" groupby="true"/>' +
      '<attribute name="annualincome_base" alias="total0" aggregate="avg"/><attribute name="annualincome_base" alias="total0_sum" aggregate="sum"/>' +
      '<attribute name="annualincome_base" alias="total0_count" aggregate="countcolumn"/>' +
      '<filter type="and"><condition entityname="link1" attribute="name" operator="ne" value="a"/></filter>' +
      '<link-entity name="account" from="accountid" to="parentcustomerid" link-type="outer" alias="link1"/></entity></fetch>',
  ]);
});

test('the first query on a table waits for one definition, and a later one for none', async () => {
  const requestsOfCall = async () => {
    await servers.clearTraffic();
    await servers.ok('filter', { table: 'transactioncurrencies', filter: 'createdon ge 2020-01-01' });
    const { requests } = await servers.traffic();
    return requests.map(({ url }) => /(\w+)\?/.exec(url)[1]);
  };
  expect(await requestsOfCall()).toEqual(['EntityDefinitions', 'transactioncurrencies']);
  expect(await requestsOfCall()).toEqual(['transactioncurrencies']);
});

test('a long reply is compressed only for a caller that accepts gzip', async () => {
  const ask = (encoding) => servers.app.request('openapi', { headers: { 'accept-encoding': encoding } });
  const replies = await Promise.all(['br, gzip', 'identity', 'gzip;q=0'].map(ask));
  expect(replies.map(({ headers }) => headers.get('content-encoding'))).toEqual(['gzip', null, null]);
  expect(replies[0].body).toEqual(replies[1].body);
  expect(replies[0].body.openapi).toMatch(/^3/);
});
