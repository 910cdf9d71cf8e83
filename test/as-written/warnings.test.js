import { escapeXml, fetchOf } from '../support/data.js';
import { useServers } from '../support/harness.js';

const table = 'sbx_specimen';
const servers = useServers({
  fill: ({ add }) =>
    add(table, [
      { sbx_name: 'Lee, Kim', sbx_memo: 'https://x.example/My%20Files', sbx_choice: 1, sbx_date: '2025-03-01' },
      { sbx_name: "'quoted'", sbx_datetime: '2025-03-01T15:00:00Z' },
      { sbx_name: 'null' },
    ]),
});

const IN_ODATA = {
  'on-or-before': (column, value) =>
    `Microsoft.Dynamics.CRM.OnOrBefore(PropertyName='${column}',PropertyValue=${value})`,
  'begins-with': (column, value) => `startswith(${column},${value})`,
  in: (column, value) => `${column} in (${value})`,
};
const fetchWhere = (column, operator, value) =>
  fetchOf(
    table,
    `<filter><condition attribute="${column}" operator="${operator}">${`<value>${escapeXml(value)}</value>`}</condition></filter>`,
  );

/** The warnings for one condition: in each language, as a literal and as a param. */
async function warningsOf(column, operator, value) {
  const filter = (operand) => IN_ODATA[operator]?.(column, operand) ?? `${column} ${operator} ${operand}`;
  const replies = await Promise.all([
    servers.ok('filter', { table, filter: filter(`'${value.replaceAll("'", "''")}'`) }),
    servers.ok('filter', { table, filter: filter('@v'), params: { v: value } }),
    servers.ok('fetchxml', { fetchXml: fetchWhere(column, operator, value) }),
    servers.ok('fetchxml', { fetchXml: fetchWhere(column, operator, '@v'), params: { v: value } }),
  ]);
  return replies.map(({ warnings }) => warnings);
}

test.each([
  ['sbx_datetime', 'on-or-before', '2025-03-01T12:00:00Z', /whole days/],
  ['sbx_datetime', 'eq', '2025-03-01', /midnight/],
  ['sbx_datetime', 'le', '2025-03-01', /midnight/],
  ['sbx_name', 'eq', 'kim%2Bnews@example.com', /URL-encoded/],
  ['sbx_name', 'begins-with', '', /empty/],
  ['sbx_name', 'ne', '', /Test for null/],
  ['sbx_memo', 'eq', 'null', /word null/],
  ['sbx_memo', 'ne', 'null', /word null/],
  ['sbx_name', 'eq', "'Robert'", /quotes of its own/],
  ['sbx_name', 'eq', "@{triggerBody()?['name']}", /not evaluated/],
  ['sbx_name', 'in', 'Oslo,Bergen', /commas and all/],
  ['sbx_name', 'like', 'Lee', /no wildcard/],
  ['sbx_name', 'like', 'Lee*', /\* is no wildcard/],
  ['statuscode', 'eq', '0', /not an option.*'Active' \(1\).*statecode/],
])('%s %s %j gets a warning, however it is sent', async (column, operator, value, words) => {
  expect(await warningsOf(column, operator, value)).toEqual(Array(4).fill([expect.stringMatching(words)]));
});

test.each([
  ['sbx_datetime', 'on-or-before', '2025-03-01T00:00:00Z'],
  ['sbx_datetime', 'ge', '2025-03-01'],
  ['sbx_date', 'eq', '2025-03-01'],
  ['sbx_date', 'eq', '2025-03-02'],
  ['sbx_memo', 'eq', 'https://x.example/My%20Files'],
  ['sbx_name', 'like', '%2024%'],
  ['sbx_name', 'like', 'Budget%2024'],
  ['sbx_name', 'like', 'x_'],
  ['sbx_name', 'like', 'Lee, Kim'],
  ['sbx_name', 'in', 'Lee, Kim'],
  ['sbx_name', 'eq', 'null'],
  ['sbx_name', 'eq', "'quoted'"],
  ['sbx_name', 'eq', 'Nobody here'],
  ['sbx_choice', 'eq', '2'],
])('%s %s %j means what it says', async (column, operator, value) => {
  expect(await warningsOf(column, operator, value)).toEqual(Array(4).fill(undefined));
});

test.each([
  ['filter', { table, filter: 'sbx_name eq @v', params: { v: null } }, /'v' is null/],
  ['fetchxml', { fetchXml: fetchWhere('sbx_name', 'eq', '@v'), params: { v: null } }, /'v' is null/],
  ['filter', { table, filter: 'sbx_name not in @v', params: { v: '' } }, /'v' is empty/],
  ['filter', { table, filter: "sbx_memo eq 'null' or sbx_choice eq 1" }, /word null/],
  ['aggregate', { table, measures: 'count', filter: 'statuscode eq 0' }, /not an option/],
  ['listrows', { entityName: table, $filter: "sbx_name ne ''" }, /Test for null/],
  ['page', { url: "sbx_specimens?$filter=sbx_name eq 'kim+news'" }, /%2B/],
])('%s warns of %j', async (endpoint, input, words) => {
  expect((await servers.ok(endpoint, input)).warnings).toEqual([expect.stringMatching(words)]);
});

test('empty text beside a test for null is plain', async () => {
  expect(await servers.ok('filter', { table, filter: "sbx_memo ne '' and sbx_memo ne null" })).not.toHaveProperty(
    'warnings',
  );
});

test.each([
  ["filter=sbx_name%20eq%20'a+b'", true],
  ['filter=sbx_name+eq+@v&params.v=kim+news@example.com', true],
  ['filter=sbx_name+eq+@v&params.v=+4712345678', true],
  ["filter=sbx_name+eq+'a+b'", false],
  ["filter=sbx_name%20eq%20'a%20b%2B'", false],
])('in the URL %s, a lost plus sign is %s', async (query, isLost) => {
  const { body } = await servers.app.get('filter', `table=${table}&${query}`);
  expect(body.warnings).toEqual(isLost ? [expect.stringContaining('%2B')] : undefined);
});

test.each([
  ['count', 1],
  ['countcolumn', 0],
])('%s over an outer link gets %i warnings', async (aggregate, length) => {
  const link = `<link-entity name="account" from="accountid" to="sbx_accountid" link-type="outer"><attribute name="accountid" alias="n" aggregate="${aggregate}"/></link-entity>`;
  const { warnings = [] } = await servers.ok('fetchxml', { fetchXml: fetchOf(table, link, 'aggregate="true"') });
  expect(warnings).toEqual(Array(length).fill(expect.stringContaining('countcolumn')));
});

test('rows that came cost no metadata for advice, and its failure costs no rows', async () => {
  const app = await servers.newApp();
  await app.post('filter', { table, filter: 'sbx_choice eq 1' });
  await app.post('fetchxml', { fetchXml: fetchWhere('sbx_date', 'eq', '2025-03-01') });
  expect(await servers.requestsFor('AttributeMetadata')).toEqual([]);
  await servers.fault({ kind: 'status', status: 500, match: 'AttributeMetadata' });
  expect(await app.post('filter', { table, filter: 'sbx_choice eq 9' })).toMatchObject({
    status: 200,
    body: { value: [] },
  });
});

test('a param of percent signs is not empty text', async () => {
  const input = { table, filter: 'startswith(sbx_name,@v)', params: { v: '%%%' } };
  expect((await servers.ok('filter', input)).warnings).toBeUndefined();
});
