import { ALL_ANNOTATIONS, FORMATTED, pluck, useSandbox } from './harness.js';

const sandbox = useSandbox();
const namesWhere = async (name, parameters) =>
  pluck(await sandbox.rows('sbx_specimens', { $filter: `Microsoft.Dynamics.CRM.${name}(${parameters})` }), 'sbx_name');

beforeEach(async () => {
  await sandbox.control('PUT', 'columns/sbx_specimen/sbx_clock', { type: 'wallclock' });
  await sandbox.configure({ userTimeZone: 'America/New_York' });
});

test("a day is the caller's, even one of 23 hours, and a column with no zone is not shifted", async () => {
  const times = ['2024-03-10T04:59:59Z', '2024-03-10T05:00:00Z', '2024-03-11T03:59:59Z', '2024-03-11T04:00:00Z'];
  await sandbox.add(
    'sbx_specimen',
    times.map((time, at) => ({ sbx_name: `${at}`, sbx_datetime: time, sbx_clock: time, sbx_date: time })),
  );
  const on = (column) => namesWhere('On', `PropertyName='${column}',PropertyValue='2024-03-10'`);
  expect(await on('sbx_datetime')).toEqual(['1', '2']);
  expect(await on('sbx_clock')).toEqual(['0', '1']);
  expect(await on('sbx_date')).toEqual(['0', '1']);
});

test("today is the caller's today", async () => {
  // At any moment, one of these two zones is on another day than UTC.
  for (const [userTimeZone, hours] of [
    ['Etc/GMT-14', 14],
    ['Etc/GMT+12', -12],
  ]) {
    await sandbox.configure({ userTimeZone });
    await sandbox.add('sbx_specimen', [{ sbx_name: userTimeZone, sbx_date: new Date(Date.now() + hours * 3_600_000) }]);
    expect(await namesWhere('Today', "PropertyName='sbx_date'")).toEqual([userTimeZone]);
  }
  await sandbox.add('sbx_specimen', [{ sbx_name: 'old', createdon: new Date(Date.now() - 3 * 3_600_000) }]);
  expect(await namesWhere('OlderThanXHours', "PropertyName='createdon',PropertyValue=2")).toEqual(['old']);
});

test('formatted values and date groups follow the zone', async () => {
  await sandbox.add('sbx_specimen', [{ sbx_datetime: '2024-01-01T02:00:00Z', sbx_clock: '2024-01-01T02:00:00+09:00' }]);
  expect(await sandbox.rows('sbx_specimens', {}, ALL_ANNOTATIONS)).toMatchObject([
    {
      [`sbx_datetime${FORMATTED}`]: '12/31/2023 9:00 PM',
      [`sbx_clock${FORMATTED}`]: '1/1/2024 2:00 AM',
      sbx_clock: '2024-01-01T02:00:00Z',
    },
  ]);
  const year = (name, alias, more = '') =>
    `<attribute name="${name}" alias="${alias}" groupby="true" dategrouping="year" ${more}/>`;
  const groups =
    year('sbx_datetime', 'local') + year('sbx_datetime', 'utc', 'usertimezone="false"') + year('sbx_clock', 'clock');
  expect(await sandbox.fetchRows('sbx_specimen', groups, 'aggregate="true"')).toMatchObject([
    { local: 2023, utc: 2024, clock: 2024 },
  ]);
});

test('metadata tells the behaviours apart, and an unknown zone is refused', async () => {
  const path =
    "EntityDefinitions(LogicalName='sbx_specimen')/Attributes/Microsoft.Dynamics.CRM.DateTimeAttributeMetadata";
  const $filter = "DateTimeBehavior/Value eq 'TimeZoneIndependent'";
  expect(await sandbox.rows(path, { $select: 'LogicalName,DateTimeBehavior,Format', $filter })).toMatchObject([
    { LogicalName: 'sbx_clock', Format: 'DateAndTime' },
  ]);
  await expect(sandbox.configure({ userTimeZone: 'Mars/Olympus' })).rejects.toThrow('400');
});
