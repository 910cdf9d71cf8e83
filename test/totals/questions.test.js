import { guid, pluck, times } from '../support/data.js';
import { failureOf, rowsOf, useServers } from '../support/harness.js';

const COMPANY = 'parentcustomerid_account';
/** Either side of Berlin's midnights, in winter and in summer, and of Kolkata's. */
const DATES = [
  '2024-12-31T22:59:59Z',
  '2024-12-31T23:00:00Z',
  '2025-03-31T18:29:59Z',
  '2025-03-31T18:30:00Z',
  '2025-03-31T22:00:00Z',
  null,
];
let accounts;
const servers = useServers({
  async fill({ reset, add }) {
    await reset({ userTimeZone: 'America/Los_Angeles' });
    accounts = await add('account', [{ name: 'Alpha', revenue: 5 }, { name: 'Beta' }]);
    const at = (index) => ({ table: 'account', id: accounts[index] });
    await add('contact', [
      { lastname: 'a', jobtitle: 'Cook', annualincome: 1, parentcustomerid: at(0) },
      { lastname: 'b', jobtitle: 'Cook', annualincome: 2, parentcustomerid: at(0) },
      { lastname: 'c', jobtitle: 'Vet', annualincome: 4, parentcustomerid: at(1) },
      { lastname: 'd', jobtitle: 'Vet', annualincome: 8 },
    ]);
    await add(
      'task',
      DATES.map((scheduledend) => ({ subject: 'x', scheduledend })),
    );
  },
});
const columns = (rows, ...keys) => rows.map((row) => keys.map((key) => row[key]));
const refusal = async (endpoint, input) => {
  const { status, message, hint } = await servers.error(endpoint, input);
  return `${status} ${message} ${hint}`;
};

describe('a path', () => {
  const input = {
    table: 'contact',
    groupBy: `${COMPANY}/name`,
    measures: `sum(annualincome), max(${COMPANY}/revenue)`,
  };

  test.each([
    ['Dataverse adds up', undefined, true],
    ['has to be scanned', "Contact_Tasks/all(t: t/subject eq 'x')", false],
  ])('groups by the parent, with a null group, under a filter that %s', async (_, filter, isAdded) => {
    const rows = await servers.rows('aggregate', { ...input, filter });
    expect(columns(rows, `${COMPANY}_name`, 'sum_annualincome', `max_${COMPANY}_revenue`)).toEqual([
      [null, 8, null],
      ['Alpha', 3, 5],
      ['Beta', 4, null],
    ]);
    expect(
      (await servers.requestsFor('aggregate%3D')).length + (await servers.requestsFor('aggregate=')).length > 0,
    ).toBe(isAdded);
  });

  test('names its key in having and orderBy too', async () => {
    const rows = await servers.rows('aggregate', {
      ...input,
      having: `${COMPANY}/name ne null`,
      orderBy: `${COMPANY}/name desc`,
    });
    expect(pluck(rows, `${COMPANY}_name`)).toEqual(['Beta', 'Alpha']);
  });

  test('has its heading in a report', async () => {
    const { text } = await servers.app.post('aggregate', { ...input, measures: 'count', format: 'csv', report: true });
    expect(text.trim().split('\r\n')).toEqual([
      'Company Name (Account) › Account Name,Count',
      ',1',
      'Alpha,2',
      'Beta,1',
    ]);
  });

  test('reaches no table that DATAVERSE_TABLES leaves out, and no collection', async () => {
    const app = await servers.newApp({ DATAVERSE_TABLES: 'contact' });
    expect(failureOf(await app.post('aggregate', input))).toMatchObject({ code: 'table_not_allowed' });
    expect(await servers.error('aggregate', { ...input, groupBy: 'Contact_Tasks/subject' })).toMatchObject({
      message: expect.stringContaining('collection'),
      hint: 'Total the table task, and group through its lookup.',
    });
  });
});

describe('parts of a date', () => {
  const input = { table: 'task', measures: 'count', groupBy: 'year(scheduledend) as y, month(scheduledend) as m' };
  const IN_BERLIN = [
    [null, null, 1],
    [2024, 12, 1],
    [2025, 1, 1],
    [2025, 3, 2],
    [2025, 4, 1],
  ];

  test.each([
    ['Europe/Berlin', IN_BERLIN],
    [
      'India Standard Time',
      [
        [null, null, 1],
        [2025, 1, 2],
        [2025, 3, 1],
        [2025, 4, 2],
      ],
    ],
  ])('are those of %s, and Dataverse does the adding', async (timeZone, expected) => {
    expect(columns(await servers.rows('aggregate', { ...input, timeZone }), 'y', 'm', 'count')).toEqual(expected);
    const sent = await servers.sent('aggregate', { ...input, timeZone });
    expect(sent.map((query) => query.includes('aggregate="true"'))).toEqual([true, true, true, true]);
  });

  test('follow DATAVERSE_TIME_ZONE, with no warning', async () => {
    const app = await servers.newApp({ DATAVERSE_TIME_ZONE: 'Europe/Berlin' });
    const reply = await app.post('aggregate', input);
    expect([columns(rowsOf(reply), 'y', 'm', 'count'), reply.body.warnings]).toEqual([IN_BERLIN, undefined]);
  });

  test('count a value once in a month that spans two of UTC', async () => {
    const rows = await servers.rows('aggregate', {
      ...input,
      measures: 'count(distinct subject) as n',
      timeZone: 'Asia/Kolkata',
    });
    expect(pluck(rows, 'n')).toEqual([1, 1, 1, 1]);
  });

  test("take few requests for years of days, and reach Dataverse's first and last", async () => {
    const days = Array.from({ length: 450 }, (_, day) => new Date(Date.UTC(2020, 0, 1 + day, 23, 30)).toISOString());
    const dates = ['1753-01-01T00:00:00Z', ...days, '9999-12-30T23:59:59Z'];
    await servers.add(
      'sbx_specimen',
      dates.map((sbx_datetime) => ({ sbx_name: 'x', sbx_datetime })),
    );
    const groupBy = ['year', 'month', 'day'].map((part) => `${part}(sbx_datetime) as ${part}`);
    const { value, requests } = await servers.ok('aggregate', {
      table: 'sbx_specimen',
      measures: 'count',
      groupBy,
      timeZone: 'Europe/Berlin',
      explain: true,
    });
    const found = columns(value, 'year', 'month', 'day');
    expect([found.length, found[0], found[1], found.at(-1)]).toEqual([452, [1753, 1, 1], [2020, 1, 2], [9999, 12, 31]]);
    expect(requests.length).toBeLessThanOrEqual(7);
  });
});

test('a long list goes with a path, a zone and $apply', async () => {
  const params = { ids: [accounts[0], ...times(3000, (n) => guid(n + 1)), accounts[1]] };
  const filter = `${COMPANY}/accountid in @ids`;
  const groupBy = `owninguser/fullname, ${COMPANY}/name as company, year(createdon)`;
  const input = { table: 'contact', measures: 'count', groupBy, filter, params, timeZone: 'Europe/Berlin' };
  const expected = [
    { company: 'Alpha', count: 2 },
    { company: 'Beta', count: 1 },
  ];
  expect(await servers.rows('aggregate', input)).toMatchObject(expected);
  const url = `contacts?$apply=filter(_parentcustomerid_value in @ids)/groupby((${groupBy}),aggregate($count as count))`;
  expect(await servers.rows('page', { url, params, timeZone: 'Europe/Berlin' })).toMatchObject(expected);
});

describe('$apply', () => {
  const TOTAL = 'aggregate(annualincome with sum as total)';

  test.each([
    ['groupby((jobtitle))', [{ jobtitle: 'Cook' }, { jobtitle: 'Vet' }]],
    [
      'aggregate($count as n, annualincome with average as mean, jobtitle with countdistinct as jobs)',
      [{ n: 4, mean: 3.75, jobs: 2 }],
    ],
    [`filter(annualincome gt @p)/filter(lastname ne 'd')/${TOTAL}&@p=1`, [{ total: 6 }]],
    [
      `groupby((${COMPANY}/name),${TOTAL})&$orderby=total desc&$top=2`,
      [{ [`${COMPANY}_name`]: null, total: 8 }, { total: 4 }],
    ],
    [`groupby((lastname),${TOTAL})/filter(total gt 1)&$filter=total lt 4`, [{ lastname: 'b' }]],
    ["filter(jobtitle eq 'Vet')&$filter=annualincome lt 8&$select=lastname", [{ lastname: 'c' }]],
  ])('%s is answered, and never sent on', async (apply, expected) => {
    expect(await servers.rows('page', { url: `contacts?$apply=${apply}` })).toMatchObject(expected);
    expect(await servers.requestsFor('apply')).toEqual([]);
  });

  test("totals one row's children, and is a 404 if there is no such row", async () => {
    const url = (id) => `accounts(${id})/contact_customer_accounts?$apply=${TOTAL}`;
    expect(await servers.rows('page', { url: url(accounts[0]) })).toMatchObject([{ total: 3 }]);
    expect(await refusal('page', { url: url('00000000-0000-0000-0000-000000000001') })).toMatch(/^404/);
  });

  test.each([
    ['topcount(2,annualincome)', /filter, groupby and aggregate/],
    [`groupby((jobtitle))/${TOTAL}`, /a second time/],
    ['aggregate(annualincome with median as m)', /of \$apply: There is no measure named 'median'/],
    ['aggregate(annualincome with sum)', /An example/],
    [`${TOTAL}&$filter=statecode eq 0`, /a leading filter/],
    [`${TOTAL}&$apply=groupby((jobtitle))`, /\$apply .*(twice|more than once)/],
    [`${TOTAL}&fetchXml=<fetch/>`, /cannot go with FetchXML/],
  ])('%s is refused', async (apply, reason) => {
    expect(await refusal('page', { url: `contacts?$apply=${apply}` })).toMatch(new RegExp(`^400 .*${reason.source}`));
  });
});

test('a function in having is answered with the key to write', async () => {
  const input = { table: 'contact', measures: 'sum(annualincome)', having: 'sum(annualincome) gt 1' };
  expect(await refusal('aggregate', input)).toMatch(/^400 .*sum_revenue for sum\(revenue\)/);
});
