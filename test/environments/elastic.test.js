import { fetchOf, guid, pluck, sum, times } from '../support/data.js';
import { useServers } from '../support/harness.js';

const table = 'sbx_reading';
const ROWS = 1100;
const servers = useServers({
  async fill({ add, configure }) {
    await configure({ protection: false });
    await add('sbx_specimen', [{ sbx_specimenid: guid(1), sbx_name: 'parent' }]);
    // Each key is in two partitions.
    const row = (n) => ({
      sbx_readingid: guid(10 + (n >> 1)),
      partitionid: n % 2 ? 'odd' : 'even',
      sbx_integer: n,
      sbx_choice: 1 + (n % 3),
      sbx_specimenid: n < 3 ? guid(1) : null,
    });
    await add(table, times(ROWS, row));
  },
});
const numbers = async (...call) => pluck(await servers.rows(...call), 'sbx_integer');
const ALL = times(ROWS, (n) => n);
const COLUMN = '<attribute name="sbx_integer"/>';

test.each([
  ['page', { table, select: 'sbx_integer' }],
  ['page', { table, select: 'sbx_integer', orderBy: 'sbx_choice', pageSize: 333 }],
  ['fetchxml', { fetchXml: fetchOf(table, COLUMN) }],
  ['fetchxml', { fetchXml: fetchOf(table, `${COLUMN}<order attribute="sbx_choice"/>`), pageSize: 275 }],
  ['fetchxml', { fetchXml: fetchOf(table, COLUMN, 'distinct="true"') }],
])('%s %j gives every row once', async (endpoint, input) => {
  expect((await numbers(endpoint, input)).sort((a, b) => a - b)).toEqual(ALL);
});

test('a sort and a top hold past its pages of 500', async () => {
  const expected = ALL.toReversed().slice(0, 700);
  expect(await numbers('page', { table, select: 'sbx_integer', orderBy: 'sbx_integer desc', top: 700 })).toEqual(
    expected,
  );
  expect(
    await numbers('fetchxml', {
      fetchXml: fetchOf(table, `${COLUMN}<order attribute="sbx_integer" descending="true"/>`, 'top="700"'),
    }),
  ).toEqual(expected);
});

test.each([50_000, 100])('counts and totals are exact, with an aggregate limit of %i', async (aggregateLimit) => {
  await servers.configure({ aggregateLimit });
  expect((await servers.ok('page', { table, top: 1, count: true })).count).toBe(ROWS);
  expect(await servers.rows('aggregate', { table, measures: 'sum(sbx_integer) as n' })).toMatchObject([
    { n: sum(ALL) },
  ]);
  expect(await numbers('aggregate', { table, measures: 'count', groupBy: 'sbx_integer' })).toEqual(ALL);
});

test('an id in two partitions is a 409, and partitionid tells them apart', async () => {
  expect(await servers.error('select', { table, id: guid(10) })).toMatchObject({
    code: 'ambiguous_key',
    hint: expect.stringContaining('partitionid'),
  });
  expect(await numbers('select', { url: `sbx_readings(sbx_readingid=${guid(10)},partitionid='odd')` })).toEqual([1]);
});

test('its lookups expand, and so does a collection of its rows', async () => {
  const rows = await servers.rows('expand', { table, expand: 'sbx_SpecimenId', orderBy: 'sbx_integer', top: 4 });
  expect(rows.map((row) => row.sbx_SpecimenId?.sbx_name)).toEqual(['parent', 'parent', 'parent', undefined]);
  const [parent] = await servers.rows('expand', {
    table: 'sbx_specimen',
    expand: 'sbx_specimen_readings($select=sbx_integer;$orderby=sbx_integer)',
  });
  expect(pluck(parent.sbx_specimen_readings, 'sbx_integer')).toEqual([0, 1, 2]);
});

test('a split is one part', async () => {
  expect((await servers.ok('split', { table, parts: 4 })).value).toHaveLength(1);
});

test.each([
  [{ table, orderBy: 'sbx_choice,sbx_integer' }, 'more than one column'],
  [{ table, orderBy: 'sbx_specimenid' }, 'by a lookup'],
  [{ table, filter: "sbx_SpecimenId/sbx_name eq 'a'" }, 'through a relationship'],
  [{ table: 'sbx_specimen', filter: 'sbx_specimen_readings/any()' }, 'through a relationship'],
  [{ table, filter: 'createdon eq modifiedon' }, 'two columns'],
  [
    {
      fetchXml: fetchOf('sbx_specimen', '<link-entity name="sbx_reading" from="sbx_specimenid" to="sbx_specimenid"/>'),
    },
    'link-entity',
  ],
  [
    { fetchXml: fetchOf(table, '<order attribute="sbx_choice"/><order attribute="sbx_name"/>') },
    'more than one column',
  ],
  [{ fetchXml: fetchOf(table, COLUMN, 'page="2" count="5"') }, 'by number'],
])('%j is not_supported, and is not sent', async (input, feature) => {
  expect(await servers.error(input.table ? 'page' : 'fetchxml', input)).toMatchObject({
    code: 'not_supported',
    message: expect.stringMatching(new RegExp(`${feature}.* elastic table ${table}`)),
  });
  expect((await servers.traffic()).requests.filter(({ url }) => !url.includes('EntityDefinitions'))).toEqual([]);
});
