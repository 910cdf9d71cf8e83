import { fetchOf, guid, instant, pluck } from '../support/data.js';
import { useServers } from '../support/harness.js';

const servers = useServers();
beforeEach(() => servers.reset());

describe('with several currencies', () => {
  const measures = 'sum(revenue) as total, avg(revenue) as mean, min(revenue) as low, max(revenue) as high';
  const BASE_WARNING = [expect.stringContaining('base currency')];
  beforeEach(async () => {
    const [transactioncurrencyid] = await servers.add('transactioncurrency', [
      { isocurrencycode: 'JPY', currencyname: 'Yen', currencysymbol: '¥', exchangerate: 150 },
    ]);
    await servers.add('account', [
      { revenue: 100, createdon: instant(0) },
      { revenue: 15_000, transactioncurrencyid, createdon: instant(10) },
      { revenue: 7500, transactioncurrencyid, createdon: instant(10) },
    ]);
  });

  test.each([
    ['whole', {}, undefined],
    ['for a user in another currency', { userCurrency: 'JPY' }, undefined],
    ['where Dataverse adds the stored amounts', { opposite: ['moneyTotalsUseBase'] }, undefined],
    ['by ranges and a scan', { aggregateLimit: 1 }, undefined],
    ['by a scan in OData', {}, "Account_Tasks/all(t: t/subject eq 'a')"],
  ])('a total worked out %s is in the base currency, and says so', async (_, config, filter) => {
    await servers.configure(config);
    expect(await servers.ok('aggregate', { table: 'account', measures, filter })).toMatchObject({
      value: [{ total: 250, mean: 83.3333333333, low: 50, high: 100 }],
      warnings: BASE_WARNING,
    });
    const fetchXml = fetchOf(
      'account',
      '<attribute name="revenue" alias="total" aggregate="sum"/>',
      'aggregate="true"',
    );
    expect(await servers.ok('fetchxml', { fetchXml })).toMatchObject({
      value: [{ total: 250 }],
      warnings: BASE_WARNING,
    });
  });

  test("grouped by currency, it is in each group's own", async () => {
    const { value, warnings } = await servers.ok('aggregate', {
      table: 'account',
      measures,
      groupBy: 'transactioncurrencyid',
    });
    expect(value).toMatchObject([
      { total: 100 },
      { transactioncurrencyid_formatted: 'Yen', total: 22_500, mean: 11_250, low: 7500, high: 15_000 },
    ]);
    expect(warnings).toBeUndefined();
  });

  test('a base column needs no warning', async () => {
    expect(await servers.ok('aggregate', { table: 'account', measures: 'sum(revenue_base)' })).not.toHaveProperty(
      'warnings',
    );
  });
});

test('with one currency there is no warning, unless the user may not count the currencies', async () => {
  const ask = async () => (await servers.ok('aggregate', { table: 'account', measures: 'sum(revenue)' })).warnings;
  expect(await ask()).toBeUndefined();
  await servers.configure({ deniedTables: ['transactioncurrency'] });
  expect(await ask()).toHaveLength(1);
});

describe('a secured column', () => {
  const JOBS = ['Buyer', 'Analyst', 'Cook', 'Zookeeper', 'Driver'];
  async function secure(value, opposite = []) {
    await servers.configure({ opposite });
    const ids = await servers.add(
      'contact',
      JOBS.map((jobtitle, n) => ({ jobtitle, lastname: `c${n}`, annualincome: 10 })),
    );
    await servers.control('PUT', 'secured/contact/jobtitle', {
      value,
      ...(value === 'hidden' && { rows: ids.slice(0, 2) }),
    });
  }

  test.each([
    ['masked', [], ['c1', 'c0', 'c2', 'c4', 'c3']],
    ['masked', ['filtersSeeUnmaskedText'], ['c2', 'c0', 'c3', 'c4', 'c1']],
    ['hidden', [], ['c0', 'c1', 'c2', 'c4', 'c3']],
  ])('that is %s (%j) sorts pages that never compare with it', async (value, opposite, names) => {
    await secure(value, opposite);
    const fetchXml = fetchOf('contact', '<attribute name="lastname"/><order attribute="jobtitle"/>');
    expect(
      pluck(
        await servers.rows('page', { table: 'contact', select: 'lastname', orderBy: 'jobtitle', pageSize: 2 }),
        'lastname',
      ),
    ).toEqual(names);
    expect(pluck(await servers.rows('fetchxml', { fetchXml, pageSize: 2 }), 'lastname')).toEqual(names);
    expect(
      (await servers.traffic()).requests.filter(({ url }) => /skiptoken|paging-cookie|%22gt%22/.test(url)),
    ).toEqual([]);
  });

  test('gets a warning where a filter or a total rests on it, and nowhere else', async () => {
    await secure('hidden');
    await servers.control('PUT', 'secured/contact/annualincome', { value: 'hidden' });
    const where = (condition) => fetchOf('contact', `<filter><condition ${condition}/></filter>`);
    await servers.add('savedquery', [
      { name: 'Jobless', returnedtypecode: 'contact', fetchxml: where('attribute="jobtitle" operator="null"') },
    ]);
    const calls = [
      ['filter', { table: 'contact', filter: 'jobtitle eq null' }],
      ['filter', { table: 'contact', filter: 'lastname eq jobtitle' }],
      ['filter', { table: 'account', filter: "primarycontactid/jobtitle eq 'a'" }],
      ['select', { table: 'contact', key: { jobtitle: 'Cook' } }],
      ['fetchxml', { fetchXml: where('attribute="lastname" operator="eq" valueof="jobtitle"') }],
      ['savedquery', { name: 'Jobless' }],
      ['aggregate', { table: 'contact', measures: 'sum(annualincome)' }],
      ['aggregate', { table: 'contact', measures: 'count', groupBy: 'jobtitle' }],
    ];
    for (const call of calls)
      expect([call, (await servers.ok(...call)).warnings]).toEqual([
        call,
        [expect.stringContaining('is a secured column')],
      ]);
    expect(await servers.ok('select', { table: 'contact', select: 'jobtitle' })).not.toHaveProperty('warnings');
  });
});

test.each([{}, { aggregateLimit: 1 }, { opposite: ['activityTypeGroupsByCode'] }])(
  "groups by a table-name column hold the table's name, under %j",
  async (config) => {
    await servers.configure(config);
    await servers.add(
      'task',
      [0, 0, 20].map((second) => ({ subject: 't', createdon: instant(second) })),
    );
    await servers.add('phonecall', [{ subject: 'p', createdon: instant(40) }]);
    expect(
      await servers.rows('aggregate', { table: 'activitypointer', measures: 'count', groupBy: 'activitytypecode' }),
    ).toMatchObject([
      { activitytypecode: 'phonecall', count: 1 },
      { activitytypecode: 'task', count: 3 },
    ]);
    const fetchXml = fetchOf('activitypointer', '<attribute name="activitytypecode"/>', 'distinct="true"');
    expect(pluck(await servers.rows('fetchxml', { fetchXml }), 'activitytypecode')).toEqual(['phonecall', 'task']);
  },
);

test("a primary name that is a lookup's label comes with that lookup", async () => {
  const [id] = await servers.add('contact', [{ lastname: 'Ann' }]);
  await servers.add('activityparty', [{ partyid: { table: 'contact', id } }]);
  expect(await servers.rows('select', { table: 'activityparty' })).toMatchObject([
    { partyid: id, partyid_formatted: 'Ann' },
  ]);
});

test('rowaggregate counts the children of each row, over the pages', async () => {
  await servers.add('account', [
    { accountid: guid(1) },
    { accountid: guid(2), parentaccountid: guid(1) },
    { accountid: guid(3), parentaccountid: guid(1) },
  ]);
  const counting = '<attribute name="accountid" rowaggregate="CountChildren" alias="n"/>';
  const rows = await servers.rows('fetchxml', { fetchXml: fetchOf('account', counting), pageSize: 1 });
  expect(rows.map(({ accountid, n }) => [accountid, n])).toEqual([
    [guid(1), 2],
    [guid(2), 0],
    [guid(3), 0],
  ]);
  for (const fetchXml of [
    fetchOf('account', counting, 'distinct="true"'),
    fetchOf('account', `${counting}<order alias="n"/>`),
  ])
    expect(await servers.error('fetchxml', { fetchXml })).toMatchObject({ code: 'invalid_fetchxml' });
});
