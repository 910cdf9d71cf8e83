import { failureOf, useServers } from '../support/harness.js';

const servers = useServers();

const DATE = ['either the day or the month', '2025-04-03'];
const NUMBER = ['thousands or decimals', '1500'];
const CURLY = [/curly quotes/i, /straight/];

const filter = (text, value) => ['filter', { table: 'contact', filter: text, params: value && { value } }];
const fetchOf = (condition, value) => [
  'fetchxml',
  {
    fetchXml: `<fetch><entity name="contact"><filter>${condition}</filter></entity></fetch>`,
    params: value && { value },
  },
];
const condition = (column, text, value) =>
  fetchOf(`<condition attribute="${column}" operator="ge" value="${text}"/>`, value);

test.each([
  [filter('birthdate ge 03/04/2025'), DATE],
  [filter("createdon ge '03/04/2025'"), DATE],
  [filter('createdon ge @value', '3.4.2025 10:00'), DATE],
  [filter('birthdate in @value', ['2025-04-03', '03-04-25']), DATE],
  [filter("Microsoft.Dynamics.CRM.On(PropertyName='createdon',PropertyValue='03/04/2025')"), DATE],
  [condition('createdon', '03/04/2025'), DATE],
  [condition('createdon', ' 03/04/2025'), DATE],
  [condition('birthdate', '@value', '03/04/2025'), DATE],
  [filter('annualincome ge 1,500'), NUMBER],
  [filter('(annualincome ge 1,500.50)'), NUMBER],
  [filter("annualincome ge '1,500'"), NUMBER],
  [filter('annualincome ge @value', '1.500,50'), NUMBER],
  [condition('annualincome', '1,500'), NUMBER],
  [condition('annualincome', '@value', '1,500'), NUMBER],
  [['page', { table: 'contact', top: '1,500' }], NUMBER],
  [['page', { table: 'contact', pageSize: '1.500' }], NUMBER],
  [filter('lastname eq ‘Lyon’'), CURLY],
  [filter('lastname eq “Lyon”'), CURLY],
  [filter('contains(lastname,‚Lyon‘)'), CURLY],
  [filter("lastname eq 'Lyon’"), CURLY],
  [filter("lastname eq 'Lyon’ and jobtitle eq 'Buyer'"), CURLY],
  [['expand', { table: 'contact', expand: 'Contact_Tasks($filter=subject eq ‘Call’)' }], CURLY],
  [fetchOf('<condition attribute=“lastname” operator=“null”/>'), CURLY],
  [['page', { table: 'contact', params: '{“value”: 1}' }], CURLY],
  [filter("lastname eq 'O'Dell'"), ['apostrophe', "'O''Dell'"]],
  [filter('lastname eq "Lyon"'), ['Double quotes', 'single quotes']],
  [filter('lastname%20eq%20null'), ['URL-encoded', 'Encode it once']],
])('%j is refused with its cause and the accepted form', async ([endpoint, input], [cause, form]) => {
  const { status, message, hint } = await servers.error(endpoint, input);
  expect(status).toBe(400);
  expect(`${message} ${hint}`).toMatch(cause);
  expect(hint).toMatch(form);
  // The query is never sent. One key may be read, to see whether the column's type has changed.
  const sent = (await servers.requestsFor('/contacts')).map(({ url }) => url.split('/').at(-1));
  expect([[], ['contacts?$select=contactid&$top=1']]).toContainEqual(sent);
});

test.each([
  ['{"table": "contact",}', 'a comma before a closing bracket'],
  ['// saved\n{"table": "contact"}', 'no comments'],
  ['```json\n{"table": "contact"}\n```', 'Markdown fence'],
  ['{"top": NaN}', 'no such value'],
  ['{"filter": "statecode\n eq 0"}', 'line break'],
  ['{"filter": "lastname eq \'“x”\'" "top": 1}', 'Write an object'],
])('the body %j is refused with its cause', async (body, cause) => {
  expect(failureOf(await servers.app.request('page', { method: 'POST', body }))).toMatchObject({
    status: 400,
    message: expect.stringMatching(/not valid JSON.* at position \d+/s),
    hint: expect.stringContaining(cause),
  });
});
