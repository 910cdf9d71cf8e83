import { folderOf } from '../published/files.js';
import { fetchOf } from '../support/data.js';
import { SERVERS, useServer, useServers } from '../support/harness.js';
import { download, readCsv, reportsOf } from './read.js';

const attributes = (...names) => names.map((name) => `<attribute name="${name}"/>`).join('');
const COMPANY = 'parentcustomerid_account';

async function addFirm({ add }) {
  const [firm] = await add('account', [{ name: 'Firm', revenue: 1200.5, createdon: '2017-12-31T23:30:00Z' }]);
  const [ada] = await add('contact', [
    {
      lastname: 'Ada',
      jobtitle: 'Chef',
      annualincome: 45_000,
      parentcustomerid: firm,
      createdon: '2018-03-01T13:30:00Z',
    },
    { lastname: 'Bo', annualincome: 1000.25, createdon: '2018-12-31T23:30:00Z' },
  ]);
  await add('task', [
    { subject: 'Call', regardingobjectid: ada },
    { subject: 'Write', regardingobjectid: ada },
  ]);
}

describe.each(SERVERS)('on %s', (server) => {
  const servers = useServer(server, { fill: addFirm });
  const report = reportsOf(servers);

  test('a report has the columns that were asked for, under their display names, and labels', async () => {
    const input = { table: 'contact', select: 'statecode,lastname,parentcustomerid', orderBy: 'lastname' };
    expect(await report('expand', { ...input, expand: `${COMPANY}($select=name)` })).toEqual([
      ['Status', 'Last Name', 'Company Name', 'Company Name (Account) › Account Name'],
      ['Active', 'Ada', 'Firm', 'Firm'],
      ['Active', 'Bo', '', ''],
    ]);
  });

  test('a collection gives a line for each child, and one for a parent with none', async () => {
    const expand = 'Contact_Tasks($select=subject;$orderby=subject)';
    expect(
      await report('expand', { table: 'contact', select: 'lastname', orderBy: 'lastname', expand }, 'html'),
    ).toEqual([
      ['Last Name', 'Tasks › Subject'],
      ['Ada', 'Call'],
      ['Ada', 'Write'],
      ['Bo', ''],
    ]);
  });
});

describe('a report', () => {
  const QUERIES_DIR = folderOf({
    staff: {
      query: {
        table: 'contact',
        select: 'lastname,jobtitle',
        orderBy: 'annualincome desc',
        format: 'html',
        headings: { lastname: 'Name', jobtitle: 'Job' },
      },
    },
  });
  const servers = useServers({ fill: addFirm, appEnv: { QUERIES_DIR } });
  const report = reportsOf(servers);
  const headings = async (...call) => (await report(...call))[0];
  const CONTACTS = { table: 'contact', orderBy: 'lastname' };

  test.each([
    [{}, ['Full Name']],
    [{ select: `${COMPANY},lastname`, expand: COMPANY }, ['Company Name (Account) › Account Name', 'Last Name']],
    [{ select: 'lastname,contactid,lastname' }, ['Last Name', 'Contact']],
    [{ select: 'ownerid_table,statecode_formatted' }, ['Owner (table)', 'Status']],
    [
      { select: `lastname,${COMPANY}/name,jobtitle`, expand: `${COMPANY}($select=createdon)` },
      ['Last Name', 'Company Name (Account) › Account Name', 'Job Title', 'Company Name (Account) › Created On'],
    ],
    [
      { select: 'lastname', expand: `${COMPANY}($select=name;$expand=primarycontactid)` },
      ['Last Name', 'Company Name (Account) › Account Name', 'Company Name (Account) › Primary Contact › Full Name'],
    ],
  ])('of %j has the headings %j', async (input, expected) => {
    expect(await headings('page', { table: 'contact', ...input })).toEqual(expected);
  });

  test('of a lookup that is also expanded keeps its label', async () => {
    const input = { table: 'task', select: 'createdby', expand: 'createdby($select=lastname)', top: 1 };
    expect((await report('expand', input))[1]).toEqual(['System Administrator', 'Administrator']);
  });

  test('of FetchXML follows the document, and takes an alias for a heading', async () => {
    const link = (alias) =>
      `<link-entity name="account" from="accountid" to="parentcustomerid" alias="${alias}">${attributes('name')}</link-entity>`;
    const inner = `${link('a')}${attributes('lastname')}<attribute name="jobtitle" alias="Role"/>${link('b')}`;
    expect(await report('fetchxml', { fetchXml: fetchOf('contact', inner) })).toEqual([
      ['Company Name (Account) › Account Name', 'Last Name', 'Role', 'Company Name (Account) › Account Name (2)'],
      ['Firm', 'Ada', 'Chef', 'Firm'],
    ]);
  });

  test.each([
    [
      '<grid><row><cell name="firm.name"/><cell name="jobtitle" ishidden="1"/><cell name="annualincome"/><cell name="lastname"/></row></grid>',
      ['Company Name (Account) › Account Name', 'Last Name'],
    ],
    [null, ['Last Name', 'Job Title', 'Company Name (Account) › Account Name']],
    ['<grid', ['Last Name', 'Job Title', 'Company Name (Account) › Account Name']],
  ])(
    'of a view with the layout %s has %j, and no column that the view does not return',
    async (layoutxml, expected) => {
      const link = `<link-entity name="account" from="accountid" to="parentcustomerid" alias="firm">${attributes('name')}</link-entity>`;
      const fetchxml = fetchOf('contact', attributes('contactid', 'lastname', 'jobtitle') + link);
      const [id] = await servers.add('savedquery', [
        { name: 'Staff', returnedtypecode: 'contact', fetchxml, layoutxml },
      ]);
      expect(await headings('savedquery', { id })).toEqual(expected);
    },
  );

  test('of Active Accounts follows its layout, where the phone comes before the city', async () => {
    expect(await headings('savedquery', { name: 'Active Accounts' })).toEqual([
      'Account Name',
      'Phone',
      'Address 1: City',
      'Primary Contact',
      'Primary Contact › Email',
    ]);
  });

  test.each([50_000, 1])('of a total looks the same with an aggregate limit of %d', async (aggregateLimit) => {
    await servers.configure({ aggregateLimit });
    const measures = 'count, sum(annualincome), avg(annualincome) as Mean, max(createdon)';
    const input = { table: 'contact', measures, groupBy: 'year(createdon), statecode' };
    expect(await report('aggregate', input, 'html')).toEqual([
      ['Created On (year)', 'Status', 'Count', 'Sum of Annual Income', 'Mean', 'Latest Created On'],
      ['2018', 'Active', '2', '$46,000.25', '$23,000.13', '2018-12-31 23:30'],
    ]);
    expect((await report('aggregate', input))[1]).toEqual([
      '2018',
      'Active',
      '2',
      '46000.25',
      '23000.125',
      '2018-12-31 23:30',
    ]);
    await servers.configure({ aggregateLimit: 50_000 });
  });

  test('of a FetchXML total follows the document, and names a month', async () => {
    const inner =
      '<attribute name="contactid" alias="People" aggregate="count"/><attribute name="createdon" alias="Month" groupby="true" dategrouping="month"/>';
    expect(await report('fetchxml', { fetchXml: fetchOf('contact', inner, 'aggregate="true"') })).toEqual([
      ['People', 'Month'],
      ['1', 'March'],
      ['1', 'December'],
    ]);
  });

  test("of a view takes a heading by a lookup's path", async () => {
    const input = { name: 'Active Accounts', headings: { 'primarycontactid/emailaddress1': 'Mail' } };
    expect((await headings('savedquery', input)).at(-1)).toBe('Mail');
  });

  test("of a total takes a heading by a lookup's path", async () => {
    const groupBy = 'parentcustomerid_account/name';
    const input = { table: 'contact', measures: 'count', groupBy, headings: { [groupBy]: 'Company' } };
    expect(await headings('aggregate', input)).toEqual(['Company', 'Count']);
  });

  test('of a total warns where its groups and its times could be in two zones', async () => {
    const input = { table: 'contact', measures: 'max(createdon)', groupBy: 'year(createdon)', format: 'html' };
    const warningsOf = async (more) =>
      (await download(servers.app, 'aggregate', { ...input, ...more })).headers.get('x-warnings');
    expect([await warningsOf({}), await warningsOf({ timeZone: 'UTC' })]).toEqual([
      expect.stringContaining('Send timeZone'),
      null,
    ]);
  });

  test('has every time in one zone, on every page', async () => {
    const input = { ...CONTACTS, select: 'createdon', expand: `${COMPANY}($select=createdon)` };
    expect((await report('page', { ...input, timeZone: 'Europe/Berlin' })).slice(1)).toEqual([
      ['2018-03-01 14:30', '2018-01-01 00:30'],
      ['2019-01-01 00:30', ''],
    ]);
    const app = await servers.newApp({ DATAVERSE_TIME_ZONE: 'Europe/Berlin' });
    const first = await download(app, 'page', { ...input, format: 'csv', report: true, pageSize: 1 });
    const second = await download(app, 'page', { cursor: first.headers.get('x-cursor') });
    expect(readCsv(second.text)[1]).toEqual(['2019-01-01 00:30', '']);
  });

  test.each([
    ['headings.lastname=Name&headings.parentcustomerid_account/name=Company'],
    ['headings={"LastName":"Name","parentcustomerid_account_name":"Company"}'],
  ])('takes its own headings from %s', async (sent) => {
    const { text } = await servers.app.get(
      'page',
      `table=contact&select=lastname&expand=${COMPANY}&format=csv&${sent}`,
    );
    expect(readCsv(text)[0]).toEqual(['Name', 'Company']);
  });

  test.each([
    [{ format: 'csv', headings: { lastnam: 'Name' } }, "Did you mean 'lastname'"],
    [{ format: 'csv', headings: { contactid: 'Id' } }, 'It has: lastname'],
    [{ format: 'csv', headings: { lastname: '' } }, 'Own headings'],
    [{ format: 'csv', report: false, headings: { lastname: 'Name' } }, 'Leave report=false out'],
    [{ report: true }, 'Send that too'],
    [{ format: 'xlsx', guardFormulas: false }, 'Send that too'],
    [{ format: 'html', expand: `Contact_Tasks,${COMPANY}($expand=Account_Tasks)` }, 'expand one of them'],
  ])('refuses %j', async (input, hint) => {
    expect(await servers.error('page', { table: 'contact', select: 'lastname', ...input })).toMatchObject({
      status: 400,
      code: 'invalid_input',
      hint: expect.stringContaining(hint),
    });
  });

  test("of a published query is its file's, with its caller's inputs on top", async () => {
    expect((await download(servers.app, 'q-staff', {})).text).toContain('>Job</th>');
    expect(await report('q-staff', { headings: { jobtitle: 'Role' } })).toEqual([
      ['Name', 'Role'],
      ['Ada', 'Chef'],
      ['Bo', ''],
    ]);
    expect((await servers.ok('q-staff', { format: 'json' })).value).toHaveLength(2);
    const refusal = await servers.error('q-staff', { headings: { annualincome: 'Pay' } });
    expect([refusal.status, refusal.hint]).toEqual([400, 'It has: lastname, jobtitle.']);
  });
});
