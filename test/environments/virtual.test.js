import { fetchOf, pluck, sum, times } from '../support/data.js';
import { useServers } from '../support/harness.js';

const table = 'sbx_remote';
const servers = useServers();
const numbers = async (...call) => pluck(await servers.rows(...call), 'sbx_integer');
const load = (values) =>
  servers.add(
    table,
    values.map((sbx_integer) => ({ sbx_integer })),
  );
const COLUMN = '<attribute name="sbx_integer"/>';
const DESCENDING = `${COLUMN}<order attribute="sbx_integer" descending="true"/>`;
const sorted = (more) => [
  ['page', { table, select: 'sbx_integer', orderBy: 'sbx_integer desc', ...more }],
  ['fetchxml', { fetchXml: fetchOf(table, DESCENDING), ...more }],
];

describe.each([
  [{}],
  [{ virtualIgnores: ['top', 'pageSize'] }],
  [{ virtualIgnores: ['order'] }],
  [{ virtualIgnores: ['page', 'distinct'] }],
  [{ virtualIgnores: ['top', 'pageSize', 'page', 'order', 'distinct'], virtualNullKeys: true }],
])('with a provider set to %j', (config) => {
  beforeAll(async () => {
    await servers.reset(config);
    await load([3, 9, 3, null, 7, 3, 1]);
  });

  test('the rows come once each, in order, and no more than asked', async () => {
    for (const call of sorted({ pageSize: 2, count: true })) {
      const pages = await servers.pages(...call);
      expect(pages.map(({ value }) => pluck(value, 'sbx_integer'))).toEqual([[9, 7], [3, 3], [3, 1], [null]]);
      expect(pages[0].count).toBe(7);
    }
    for (const call of sorted({ top: 1 })) expect(await numbers(...call)).toEqual([9]);
    expect((await numbers('page', { table, select: 'sbx_integer', pageSize: 3 })).sort()).toEqual([
      1,
      3,
      3,
      3,
      7,
      9,
      null,
    ]);
    expect(await numbers('fetchxml', { fetchXml: fetchOf(table, DESCENDING, 'page="2" count="3"') })).toEqual([
      3,
      3,
      1,
      null,
    ]);
  });

  test('totals and distinct rows are worked out with no aggregate', async () => {
    expect(
      await servers.rows('aggregate', {
        table,
        measures: 'count, sum(sbx_integer) as total',
        filter: 'sbx_integer gt 1',
      }),
    ).toMatchObject([{ count: 5, total: 25 }]);
    expect(await numbers('fetchxml', { fetchXml: fetchOf(table, DESCENDING, 'distinct="true"') })).toEqual([
      9,
      7,
      3,
      1,
      null,
    ]);
    expect(await servers.requestsFor('aggregate')).toEqual([]);
  });
});

test('a row that is added between pages disturbs no other', async () => {
  await servers.reset({ virtualIgnores: ['order'] });
  await load([1, 2, 3, 4]);
  expect(await numbers(...sorted({ pageSize: 2 })[0], () => load([9]))).toEqual([4, 3, 2, 1]);
});

test('a provider that passes over the filter is an error', async () => {
  await servers.reset({ virtualIgnores: ['filter'] });
  await load([1, 2]);
  const where = '<filter><condition attribute="sbx_integer" operator="eq" value="1"/></filter>';
  const calls = [
    ['filter', { table, filter: 'sbx_integer eq 1' }],
    ['aggregate', { table, measures: 'count', filter: 'sbx_integer eq 1' }],
    ['fetchxml', { fetchXml: fetchOf(table, where) }],
  ];
  for (const call of calls)
    expect(await servers.error(...call)).toMatchObject({
      code: 'not_supported',
      message: expect.stringContaining('A filter'),
    });
});

describe('with more rows than one of its pages holds', () => {
  const ALL = times(5300, (n) => n);
  beforeAll(async () => {
    await servers.reset();
    await load(ALL.map((n) => (n * 7) % ALL.length));
  });

  test.each([[[]], [['order']]])('a provider that ignores %j gives them all in order', async (virtualIgnores) => {
    await servers.configure({ virtualIgnores });
    for (const call of sorted({ pageSize: 3000 })) expect(await numbers(...call)).toEqual(ALL.toReversed());
    expect(await servers.rows('aggregate', { table, measures: 'sum(sbx_integer) as total' })).toMatchObject([
      { total: sum(ALL) },
    ]);
  });

  test('one that gives the first page again is an error', async () => {
    await servers.configure({ virtualIgnores: ['page'] });
    for (const call of sorted({})) await expect(servers.rows(...call)).rejects.toThrow(/not_supported.*Paging/);
  });
});

test.each([
  ['0x80040315', 'The operation is not supported.'],
  ['0x8004023b', 'Not valid for this entity.'],
  ['0x80040216', 'Aggregates are not supported'],
])('an ordinary table that refuses aggregates with %s is scanned', async (code, message) => {
  await servers.reset();
  await servers.add('account', [{ numberofemployees: 2 }, { numberofemployees: 3 }]);
  await servers.fault({ kind: 'status', status: 400, code, message, match: 'aggregate="true"', times: 99 });
  expect(await servers.rows('aggregate', { table: 'account', measures: 'sum(numberofemployees) as n' })).toMatchObject([
    { n: 5 },
  ]);
});
