import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { fetchOf, pluck } from '../support/data.js';
import { failureOf, rowsOf, useServers } from '../support/harness.js';
import { ROOT } from '../support/processes.js';

// In Berlin this is Monday 31 March, 00:30, and the day before had 23 hours.
const NOW = '2025-03-30T22:30:00Z';
const INSTANTS = {
  february: '2025-02-28T22:59:59Z',
  march: '2025-02-28T23:00:00Z',
  saturday: '2025-03-29T22:59:59Z',
  sunday: '2025-03-29T23:00:00Z',
  lateSunday: '2025-03-30T21:59:59Z',
  monday: '2025-03-30T22:00:00Z',
  lateMonday: '2025-03-31T21:59:59Z',
  april: '2025-03-31T22:00:00Z',
};
const table = 'sbx_specimen';
const timeZone = 'Europe/Berlin';

const servers = useServers({
  appEnv: { CLOCK_STARTS_AT: NOW },
  nodeArgs: ['--import', pathToFileURL(join(ROOT, 'test/support/fixed-clock.js')).href],
  async fill({ add, control, configure }) {
    await configure({ userTimeZone: 'America/Los_Angeles' });
    await control('PUT', `columns/${table}/sbx_clock`, { type: 'wallclock' });
    await add(
      table,
      Object.entries(INSTANTS).map(([sbx_name, at]) => ({ sbx_name, sbx_datetime: at, createdon: at })),
    );
    await add(table, [
      { sbx_name: 'zoneless', sbx_date: '2025-03-31', sbx_clock: '2025-03-31T23:30:00Z', createdon: null },
    ]);
  },
});

const names = async (endpoint, input) => pluck(await servers.rows(endpoint, input), 'sbx_name').join(' ');
const where = (column, operator, value) =>
  fetchOf(
    table,
    `<attribute name="sbx_name"/><filter><condition attribute="${column}" operator="${operator}" ${value ? `value="${value}"` : ''}/></filter>`,
  );
const call = (name, column, value) =>
  `Microsoft.Dynamics.CRM.${name}(PropertyName='${column}'${value ? `,PropertyValue='${value}'` : ''})`;

test.each([
  ['Today', 'today', '', 'monday lateMonday'],
  ['Yesterday', 'yesterday', '', 'sunday lateSunday'],
  ['Tomorrow', 'tomorrow', '', 'april'],
  ['On', 'on', '2025-03-30', 'sunday lateSunday'],
  ['On', 'on', '2025-03-30T22:10:00Z', 'monday lateMonday'],
  ['OnOrAfter', 'on-or-after', '2025-04-01', 'april'],
  ['OnOrBefore', 'on-or-before', '2025-02-28', 'february'],
  ['OnOrBefore', 'on-or-before', '9999-12-31', Object.keys(INSTANTS).join(' ')],
  ['ThisWeek', 'this-week', '', 'sunday lateSunday monday lateMonday april'],
  ['LastWeek', 'last-week', '', 'saturday'],
  ['LastMonth', 'last-month', '', 'february'],
  ['NextMonth', 'next-month', '', 'april'],
  ['Last7Days', 'last-seven-days', '', 'saturday sunday lateSunday monday'],
  ['LastXDays', 'last-x-days', '1', 'sunday lateSunday monday'],
  ['NextXDays', 'next-x-days', '1', 'lateMonday april'],
  ['OlderThanXDays', 'olderthan-x-days', '30', 'february'],
])('%s(%s %s) takes the days of the zone', async (name, operator, value, expected) => {
  expect(await names('filter', { table, filter: call(name, 'sbx_datetime', value), timeZone })).toBe(expected);
  expect(
    await names('fetchxml', { fetchXml: where('sbx_datetime', operator, value), timeZone: 'w. europe standard time' }),
  ).toBe(expected);
});

test.each([
  ['sbx_datetime eq 2025-03-31T00:00', 'monday'],
  ['sbx_datetime ge 2025-04-01', 'april'],
  ['sbx_datetime eq 2025-03-30T22:00:00Z', 'monday'],
  ['createdon ge 1753-01-01 and createdon lt 2025-03-01', 'february'],
  ['createdon ge today', 'monday lateMonday april'],
  ['createdon gt today', 'april'],
  ['createdon eq yesterday', 'sunday lateSunday'],
  ['sbx_date eq today', 'zoneless'],
  ['sbx_date eq 2025-03-31', 'zoneless'],
  ['sbx_clock eq 2025-03-31T23:30', 'zoneless'],
  ['sbx_clock eq 2025-03-31T23:30+09:00', 'zoneless'],
  [call('Today', 'sbx_clock'), 'zoneless'],
  [call('LastXDays', 'sbx_date', 1), 'zoneless'],
])('%s', async (filter, expected) => expect(await names('filter', { table, filter, timeZone })).toBe(expected));

test('with no zone, today is that of UTC, and functions are left to Dataverse', async () => {
  expect(await names('filter', { table, filter: 'createdon eq today' })).toBe('lateSunday monday');
  expect((await servers.sent('filter', { table, filter: call('Today', 'createdon') }))[0]).toContain('CRM.Today');
});

test('a time that occurs twice is the first', async () => {
  const [sent] = await servers.sent('filter', { table, filter: 'createdon ge 2025-10-26T02:30', timeZone });
  expect(sent).toContain('2025-10-26T00:30:00Z');
});

test('a view and a literal in FetchXML follow the setting', async () => {
  const app = await servers.newApp({ DATAVERSE_TIME_ZONE: timeZone });
  const ask = async (...sent) => pluck(rowsOf(await app.post(...sent)), 'sbx_name').join(' ');
  await servers.add('savedquery', [{ name: 'Today', returnedtypecode: table, fetchxml: where('createdon', 'today') }]);
  expect(await ask('savedquery', { name: 'Today' })).toBe('monday lateMonday');
  expect(await ask('savedquery', { name: 'Today', timeZone: 'UTC' })).toBe('lateSunday monday');
  expect(await ask('fetchxml', { fetchXml: where('createdon', 'ge', '2025-04-01') })).toBe('april');
});

test("a cursor keeps the first page's day and zone, in a part of a split too", async () => {
  const [first, later] = await Promise.all([
    servers.newApp({ DATAVERSE_TIME_ZONE: timeZone }),
    servers.newApp({ DATAVERSE_TIME_ZONE: 'Asia/Tokyo', CLOCK_STARTS_AT: '2025-04-05T12:00:00Z' }),
  ]);
  const query = { table, filter: call('Today', 'createdon') };
  const goOn = async (endpoint, { cursor }) => pluck(rowsOf(await later.post(endpoint, { cursor })), 'sbx_name');
  expect(await goOn('page', (await first.post('page', { ...query, pageSize: 1 })).body)).toEqual(['lateMonday']);
  expect(await goOn('split', rowsOf(await first.post('split', { ...query, parts: 1 }))[0])).toEqual([
    'monday',
    'lateMonday',
  ]);
  // Begun with no zone, it takes none from the instance that goes on with it.
  const inUtc = await servers.ok('page', {
    table,
    filter: 'createdon lt 2025-03-31',
    orderBy: 'createdon',
    pageSize: 5,
  });
  expect(await goOn('page', inUtc)).toEqual(['monday']);
});

describe.each([
  ['aggregate', { table, measures: 'count', groupBy: 'year(createdon), week(createdon)' }],
  ['filter', { table, filter: call('ThisFiscalYear', 'createdon') }],
  ['fetchxml', { fetchXml: where('createdon', 'this-fiscal-period') }],
])('what %s cannot take in another zone', (endpoint, input) => {
  test('is a 400 when asked for, and a warning under the setting', async () => {
    expect(await servers.error(endpoint, { ...input, timeZone })).toMatchObject({
      status: 400,
      message: expect.stringContaining('time zone of the Dataverse user'),
    });
    const app = await servers.newApp({ DATAVERSE_TIME_ZONE: timeZone });
    expect((await app.post(endpoint, input)).body.warnings).toEqual([expect.stringContaining('DATAVERSE_TIME_ZONE')]);
  });
});

test('groups follow UTC, and those of a column with no zone need not', async () => {
  const groups = async (groupBy, zone) =>
    (await servers.rows('aggregate', { table, measures: 'count', groupBy, timeZone: zone })).map(({ part, count }) => [
      part,
      count,
    ]);
  expect(await groups('day(createdon) as part', 'UTC')).toEqual([
    [null, 1],
    [28, 2],
    [29, 2],
    [30, 2],
    [31, 2],
  ]);
  expect(await groups('day(sbx_clock) as part', timeZone)).toEqual([
    [null, 8],
    [31, 1],
  ]);
});

test('midnight in UTC is another day further west, and gets a warning there', async () => {
  const warningsIn = async (zone) =>
    (await servers.ok('filter', { table, filter: call('On', 'createdon', '2025-03-01T00:00:00Z'), timeZone: zone }))
      .warnings;
  expect([await warningsIn('UTC'), await warningsIn('America/New_York')]).toEqual([
    undefined,
    [expect.stringContaining('whole days')],
  ]);
});

test.each(['BST', 'IST', '+02:00'])('%s is no zone', async (zone) => {
  expect(await servers.error('page', { table, timeZone: zone })).toMatchObject({ status: 400 });
});

test('the zone library is no part of a cold start', () => {
  const read = (file) => readFileSync(join(ROOT, 'dist/app', file), 'utf8');
  const loaded = (file) => [
    read(file),
    ...[...read(file).matchAll(/(?:from|import)\s*"\.\/([\w-]+\.js)"/g)].flatMap(([, next]) => loaded(next)),
  ];
  const holdsZones = (text) => text.includes('Tokyo Standard Time');
  expect([readdirSync(join(ROOT, 'dist/app')).map(read).some(holdsZones), loaded('index.js').some(holdsZones)]).toEqual(
    [true, false],
  );
});

test('a zone that does not exist is named, with the nearest', async () => {
  expect(await servers.error('page', { table, timeZone: 'Europe/Berln' })).toMatchObject({
    code: 'invalid_input',
    hint: "Did you mean 'Europe/Berlin'?",
  });
  const app = await servers.newApp({ DATAVERSE_TIME_ZONE: 'Mars' });
  expect(failureOf(await app.get('health'))).toMatchObject({
    code: 'misconfigured',
    message: expect.stringContaining('DATAVERSE_TIME_ZONE'),
  });
});
