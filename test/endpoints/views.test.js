import { useServers } from '../support/harness.js';

const ACTIVE_CONTACTS = '00000000-0000-0000-00aa-000010001004';
const servers = useServers({
  fill: ({ add }) => add('contact', [{ lastname: 'B' }, { lastname: 'A' }, { lastname: 'C' }]),
});

const names = (rows) => rows.map((row) => row.fullname);
const contactView = (name, inner = '', more = {}) => ({
  name,
  returnedtypecode: 'contact',
  fetchxml: `<fetch><entity name="contact"><attribute name="fullname"/>${inner}</entity></fetch>`,
  ...more,
});

test('a view is found by name or id, and run by Dataverse itself', async () => {
  for (const input of [{ name: 'active contacts' }, { id: ACTIVE_CONTACTS }]) {
    expect(names(await servers.rows('savedquery', input))).toEqual(['A', 'B', 'C']);
    expect((await servers.sent('savedquery', input))[1]).toBe(`contacts?savedQuery=${ACTIVE_CONTACTS}`);
  }
});

test('paged or counted, it gives the same rows through its FetchXML', async () => {
  const input = { name: 'Active Contacts', pageSize: 2, count: true };
  const first = await servers.ok('savedquery', input);
  const second = await servers.ok('savedquery', { cursor: first.cursor });
  expect([...first.value, ...second.value]).toEqual(await servers.rows('savedquery', { name: input.name }));
  expect([first.count, second.count, second.cursor]).toEqual([3, 3, undefined]);
  expect((await servers.sent('savedquery', input))[1]).toMatch(/^contacts\?fetchXml=/);
});

test('two views of one name are told apart by table, and an inactive one gives way', async () => {
  expect(await servers.error('savedquery', { name: 'My Records' })).toMatchObject({
    status: 409,
    code: 'ambiguous_view',
    hint: expect.stringMatching(/\(account\).*\(contact\)/),
  });
  expect((await servers.ok('savedquery', { name: 'My Records', table: 'Contacts' })).table).toBe('contact');
  await servers.add('savedquery', [contactView('Active Contacts', '', { statecode: 1 })]);
  expect(names(await servers.rows('savedquery', { name: 'Active Contacts' }))).toEqual(['A', 'B', 'C']);
});

test('a personal view takes an awkward name, and params', async () => {
  await servers.add('userquery', [
    contactView("Bo's & Co #1", '<filter><condition attribute="lastname" operator="eq" value="@who"/></filter>'),
  ]);
  expect(names(await servers.rows('userquery', { name: "Bo's & Co #1", params: { who: 'C' } }))).toEqual(['C']);
  expect((await servers.error('savedquery', { name: "Bo's & Co #1" })).status).toBe(404);
});

test('a view that is edited between pages ends the run with an error', async () => {
  const [id] = await servers.add('userquery', [contactView('Edited')]);
  const { cursor } = await servers.ok('userquery', { id, pageSize: 1 });
  const { fetchxml } = contactView('Edited', '<order attribute="fullname"/>');
  await servers.sandbox.webApi(`userqueries(${id})`, { method: 'PATCH', body: { fetchxml } });
  expect(await servers.error('userquery', { cursor })).toMatchObject({
    status: 400,
    code: 'invalid_cursor',
    message: expect.stringContaining('changed'),
  });
});

test('a misspelt name and a quick find are explained', async () => {
  expect(await servers.error('savedquery', { name: 'Activ Acounts' })).toMatchObject({
    status: 404,
    hint: expect.stringContaining("'Active Accounts'"),
  });
  expect(await servers.error('savedquery', { name: 'Quick Find Active Accounts' })).toMatchObject({
    status: 400,
    message: expect.stringContaining('quick find'),
  });
});

test('a party list is left out of a view, with a warning', async () => {
  const asPartyList = { find: '"AttributeType":"Memo"', replace: '"AttributeType":"PartyList"' };
  await servers.fault({ kind: 'replace', match: "LogicalName eq 'task'", ...asPartyList });
  const [activityid] = await servers.add('task', [{ subject: 'Call' }]);
  const fetchxml =
    '<fetch><entity name="task"><attribute name="subject"/><attribute name="description"/></entity></fetch>';
  await servers.add('userquery', [{ name: 'Parties', returnedtypecode: 'task', fetchxml }]);
  const { value, warnings } = await servers.ok('userquery', { name: 'Parties' });
  expect(value).toEqual([{ activityid, subject: 'Call' }]);
  expect(warnings).toEqual([expect.stringContaining('description is a party list')]);
});

test("a total never compares a table's name in FetchXML, which wants its type code", async () => {
  const input = { table: 'savedquery', measures: 'count', filter: "returnedtypecode eq 'account'" };
  expect(await servers.rows('aggregate', input)).toMatchObject([{ count: 3 }]);
  expect(await servers.sent('aggregate', input)).toEqual([expect.stringContaining(`$filter=${input.filter}`)]);
});

const selfLink = (inner, attributes = '') =>
  `<link-entity name="contact" from="contactid" to="contactid" alias="c" ${attributes}>${inner}</link-entity>`;

test('a view that asks for the columns of an intersect link is not left to Dataverse', async () => {
  const link = selfLink('<attribute name="lastname"/>', 'intersect="true"');
  const [id] = await servers.add('userquery', [contactView('Intersect', link)]);
  expect((await servers.sent('userquery', { id }))[1]).toMatch(/^contacts\?fetchXml=(?!.*intersect)/);
});

test("a sort by alias means the caller's alias, where a made-up key is spelt the same", async () => {
  const link = selfLink('<attribute name="contactid"/><attribute name="lastname" alias="c_contactid"/>');
  const { fetchxml } = contactView('', `<order alias="c_contactid"/>${link}`);
  expect(names(await servers.rows('fetchxml', { fetchXml: fetchxml }))).toEqual(['A', 'B', 'C']);
});
