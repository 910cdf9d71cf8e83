import { fetchOf, guid } from '../support/data.js';
import { useServers } from '../support/harness.js';

const servers = useServers();
const filter = (text) => ['filter', { table: 'contact', filter: text }];
const url = (text) => ['page', { url: text }];
const usage = (call) => `Write Microsoft.Dynamics.CRM.${call}.`;

test.each([
  ['page', { table: 'zzzzzzzz' }, 'The describe endpoint lists the tables'],
  ['select', { table: 'contact', select: 'zzzzzzzz' }, 'describe?table=contact'],
  ['expand', { table: 'contact', expand: 'zzzzzzzz' }, 'describe?table=contact'],
  ['fetchxml', { fetchXml: fetchOf('contact', '<attribute name="zzzzzzzz"/>') }, 'describe?table=contact'],
  [...url("RetrieveTotalRecordCount(EntityNames=['account'])"), 'runs no function'],
  [
    ...url('RetrieveCurrentOrganization(AccessType=@p)?@p=Microsoft.Dynamics.CRM.EndpointAccessType%27Default%27'),
    'runs no function',
  ],
  [...url("GetTimeZoneCodeByLocalizedName(LocalizedStandardName='x',LocaleId=1033)"), 'runs no function'],
  [...url(`systemusers(${guid(1)})/Microsoft.Dynamics.CRM.RetrieveUserPrivileges()`), 'runs no function'],
  [...url('WhoAmI'), 'runs no function'],
  [...url('WhoAmI()'), 'runs no function'],
  [...url('contacts?$select=lastname&$deltatoken=919042%2108'), 'the changes endpoint'],
  [...filter("Microsoft.Dynamics.CRM.OnOrAfter(PropertyName='createdon',PropertyValue='today')"), 'createdon ge today'],
  [...filter('LastXDays(createdon,90)'), usage("LastXDays(PropertyName='createdon',PropertyValue=90)")],
  [
    ...filter("Microsoft.Dynamics.CRM.LastXDays('createdon', 90)"),
    usage("LastXDays(PropertyName='createdon',PropertyValue=90)"),
  ],
  [...filter('statecode eq 0 and today(createdon)'), usage("Today(PropertyName='createdon')")],
  [
    ...filter('Between(numberofchildren,1,3)'),
    usage("Between(PropertyName='numberofchildren',PropertyValues=['1','3'])"),
  ],
  [...filter('LastXDay(createdon,90)'), "Did you mean 'LastXDays'?"],
  ['page', { table: 'contact', format: 'yaml' }, 'must be one of: json, raw, csv'],
  ['page', { table: 'contact', format: 'csv', delimiter: 'pipe' }, 'must be one of: comma, semicolon, tab'],
])('%s %j says what to do next', async (endpoint, input, words) => {
  const { status, message, hint } = await servers.error(endpoint, input);
  expect([status, `${message} ${hint}`]).toEqual([400, expect.stringContaining(words)]);
});

test.each(['LastXDays(createdon,90)', 'Between(numberofchildren,1,3)', "In(lastname,['a','b'])"])(
  'the call that is suggested for %s runs',
  async (written) => {
    const { hint } = await servers.error(...filter(written));
    expect((await servers.ok(...filter(hint.slice('Write '.length, -1)))).value).toEqual([]);
  },
);

test('a function can have two local keys', async () => {
  const app = await servers.newApp({ LOCAL_FUNCTION_KEYS: 'health=old,Health=new,page=other' });
  const statuses = ['old', 'new', 'other'].map(async (code) => (await app.get('health', { code })).status);
  expect(await Promise.all(statuses)).toEqual([200, 200, 401]);
});
