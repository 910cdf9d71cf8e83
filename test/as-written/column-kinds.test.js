import { fetchOf, pluck } from '../support/data.js';
import { useServers } from '../support/harness.js';

const FORMATTED = '@OData.Community.Display.V1.FormattedValue';
const DAY_MS = 86_400_000;
const noon = (days) => `${new Date(Date.now() + days * DAY_MS).toISOString().slice(0, 10)}T12:00:00Z`;

const servers = useServers({
  async fill({ control, add }) {
    await control('PUT', 'columns/contact/iscustomizable', { type: 'managed' });
    await control('PUT', 'columns/contact/new_checkin', { type: 'wallclock' });
    await add('contact', [
      { lastname: 'Open', iscustomizable: true, createdon: '2018-05-05T12:00:00Z' },
      { lastname: 'Locked', iscustomizable: false, createdon: '2019-11-05T12:00:00Z' },
    ]);
    await add('task', [
      ...[-1, 0, 1].map((days) => ({ subject: `day ${days}`, scheduledend: noon(days) })),
      { subject: 'never' },
    ]);
    await add('sbx_specimen', [{ sbx_name: 'Half', sbx_float: 0.5 }]);
  },
});

test('a float is sent with no more digits than a double holds', async () => {
  const input = { table: 'sbx_specimen', filter: 'sbx_float gt 0.12345678901234567891' };
  expect(pluck(await servers.rows('filter', input), 'sbx_name')).toEqual(['Half']);
  expect((await servers.sent('filter', input)).at(-1)).toMatch(/gt 0\.12345678901234568\b/);
});

describe('a managed property', () => {
  test.each([
    ['iscustomizable/Value eq true', 'Open'],
    ['IsCustomizable/value eq @no', 'Locked'],
    ['not iscustomizable/Value', 'Locked'],
    ['iscustomizable/Value in (true)', 'Open'],
    ['iscustomizable eq false', 'Locked'],
  ])('is tested by %s', async (filter, lastname) => {
    const input = { table: 'contact', filter, params: filter.includes('@') ? { no: false } : undefined };
    expect(await servers.rows('filter', { ...input, select: 'lastname' })).toMatchObject([{ lastname }]);
    expect(await servers.rows('aggregate', { ...input, groupBy: 'lastname', measures: 'count' })).toMatchObject([
      { lastname },
    ]);
  });

  test('takes a param in FetchXML', async () => {
    const fetchXml = fetchOf(
      'contact',
      '<filter><condition attribute="iscustomizable" operator="eq" value="@is"/></filter>',
    );
    const rows = await servers.rows('fetchxml', { fetchXml, params: { is: true } });
    expect(rows).toMatchObject([{ lastname: 'Open', iscustomizable: { Value: true } }]);
  });
});

test.each([
  ['ge', 'today', ['day 0', 'day 1']],
  ['gt', 'Today', ['day 1']],
  ['le', 'today', ['day -1', 'day 0']],
  ['lt', 'tomorrow', ['day -1', 'day 0']],
  ['eq', 'yesterday', ['day -1']],
  ['ne', 'today', ['day -1', 'day 1', 'never']],
])('a date %s %s takes the whole day, in FetchXML as in OData', async (operator, day, subjects) => {
  const condition = `<condition attribute="scheduledend" operator="${operator}" value="${day}"/>`;
  const fetched = await servers.ok('fetchxml', { fetchXml: fetchOf('task', `<filter>${condition}</filter>`) });
  const filtered = await servers.ok('filter', { table: 'task', filter: `scheduledend ${operator} ${day}` });
  for (const { value, warnings } of [fetched, filtered])
    expect([pluck(value, 'subject').toSorted(), warnings]).toEqual([subjects, undefined]);
});

describe('a time-zone-independent column', () => {
  test('is marked by describe', async () => {
    const { columns } = await servers.ok('describe', { table: 'contact' });
    expect(columns.filter((column) => column.timeZoneIndependent)).toMatchObject([
      { name: 'new_checkin', type: 'datetime' },
    ]);
  });

  test.each(['expand', 'listrows'])('is described in the schema of %s', async (endpoint) => {
    const expand = 'contact_customer_accounts($select=new_checkin,createdon)';
    const schema = await servers.ok('schema', { endpoint, table: 'account', select: 'name', expand });
    const { new_checkin, createdon } =
      schema.properties.value.items.properties.contact_customer_accounts.items.properties;
    expect([new_checkin.description, createdon.description]).toEqual([
      expect.stringContaining('not mean UTC'),
      undefined,
    ]);
  });
});

describe.each([
  ['by Dataverse', 50_000],
  ['in ranges', 1],
])('parts of a date, totalled %s', (_way, aggregateLimit) => {
  beforeAll(() => servers.configure({ aggregateLimit }));
  const grouped = async (endpoint, part) => {
    const columns = `<attribute name="createdon" alias="part" groupby="true" dategrouping="${part}"/><attribute name="contactid" alias="n" aggregate="count"/>`;
    return (await servers.ok(endpoint, { fetchXml: fetchOf('contact', columns, 'aggregate="true"') })).value;
  };

  test.each([
    ['year', [2018, 2019], ['2018', '2019']],
    ['fiscal-year', ['2018', '2019'], ['FY2018', 'FY2019']],
    ['fiscal-period', ['2018-02', '2019-04'], ['Quarter 2 FY2018', 'Quarter 4 FY2019']],
  ])('a %s has a label for people', async (part, values, labels) => {
    const rows = await grouped('fetchxml', part);
    expect([pluck(rows, 'part'), pluck(rows, 'part_formatted')]).toEqual([values, labels]);
  });

  test('listrows keeps what Dataverse sends', async () => {
    expect(pluck(await grouped('listrows', 'fiscal-year'), 'part')).toEqual([2018, 2019]);
    expect(pluck(await grouped('listrows', 'year'), `part${FORMATTED}`)).toEqual(['2,018', '2,019']);
  });
});
