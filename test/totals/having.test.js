import { folderOf } from '../published/files.js';
import { pluck } from '../support/data.js';
import { useServers } from '../support/harness.js';

const CONTACTS = [
  ['Émile', 10, 1, '1990-05-01'],
  ['emile', 0.1, 1, '1991-05-01'],
  ['EMILE', 0.2, 2, null],
  ['Zoe', 7, 2, '2000-01-01'],
  ['zoe', null, 2, null],
  ['50% off', null, null, null],
  [null, 3, 3, '1980-01-01'],
];
const QUERIES = {
  jobs: {
    query: {
      table: 'contact',
      measures: 'count',
      groupBy: 'jobtitle',
      having: 'count ge @least and jobtitle like @job',
    },
    params: { least: { type: 'integer', optional: true }, job: { type: 'string', optional: true } },
  },
  applied: {
    query: { url: 'contacts?$apply=filter(jobtitle like @job)/aggregate($count as n)' },
    params: { job: { type: 'string' } },
  },
  column: {
    query: { table: 'contact', measures: 'count', having: '@key gt 1' },
    params: { key: { type: 'string' } },
  },
};
const servers = useServers({ appEnv: { QUERIES_DIR: folderOf(QUERIES) } });
async function fill(config) {
  await servers.reset({ aggregateLimit: 3, ...config });
  await servers.add(
    'contact',
    CONTACTS.map(([jobtitle, annualincome, familystatuscode, birthdate], index) => ({
      ...{ lastname: 'x', jobtitle, annualincome, familystatuscode, birthdate },
      createdon: `${2015 + index}-01-01T00:00:00Z`,
    })),
  );
}
beforeAll(() => fill());

const BY_JOB = {
  table: 'contact',
  groupBy: 'jobtitle',
  measures: 'count, count(annualincome) as paid, sum(annualincome), max(birthdate) as born',
};
/** A group is spelt as any one of its rows is. */
const jobsIn = (rows) => rows.map(({ jobtitle }) => jobtitle && jobtitle.toLowerCase().replace('é', 'e'));
const jobs = async (having, params) => jobsIn(await servers.rows('aggregate', { ...BY_JOB, having, params }));

test.each([
  ['count gt 1', ['emile', 'zoe']],
  ['1.5 lt COUNT and count lt 3000000000', ['emile', 'zoe']],
  ['sum_annualincome eq 10.3', ['emile']],
  ['paid lt count', ['50% off', 'zoe']],
  ['not (count gt 1 or paid eq 0)', [null]],
  ['count in (1, 3) and jobtitle ne null', ['50% off', 'emile']],
  ['born ge 1991-05-01 and born lt today', ['emile', 'zoe']],
  ['not (born gt 1990-01-01)', [null]],
  ["jobtitle eq 'emile'", ['emile']],
  ["jobtitle ne 'ZOË'", [null, '50% off', 'emile']],
  ["jobtitle not in ('zoe', null)", ['50% off', 'emile']],
  ["startswith(jobtitle,'EM') or endswith(jobtitle,'ë')", ['emile', 'zoe']],
  ["not contains(jobtitle,'o')", [null, 'emile']],
  ["jobtitle like '[0-9]_[%]%f'", ['50% off']],
])('having %s', async (having, expected) => expect(await jobs(having)).toEqual(expected));

test('a param is a value, and its wildcards stand for themselves', async () => {
  expect(await jobs('contains(jobtitle,@text) or count in @counts', { text: '%', counts: [3] })).toEqual([
    '50% off',
    'emile',
  ]);
});

test('a choice is compared by its label', async () => {
  const input = {
    table: 'contact',
    measures: 'count',
    groupBy: 'familystatuscode',
    having: "familystatuscode eq 'Married'",
  };
  expect(await servers.rows('aggregate', input)).toMatchObject([{ familystatuscode: 2, count: 3 }]);
});

test('it applies before top, count and paging', async () => {
  const input = { ...BY_JOB, having: 'paid gt 0', orderBy: 'count', top: 2, pageSize: 1, count: true };
  const pages = await servers.pages('aggregate', input);
  expect(pages[0].count).toBe(3);
  expect(pages.map(({ value }) => jobsIn(value))).toEqual([[null], ['zoe']]);
});

test('it filters a FetchXML aggregate by its aliases, and is refused beside plain rows', async () => {
  const fetchXml = `<fetch aggregate="true"><entity name="contact">
    <attribute name="jobtitle" alias="job" groupby="true"/><attribute name="contactid" alias="n" aggregate="count"/>
  </entity></fetch>`;
  expect(await servers.rows('fetchxml', { fetchXml, having: 'n eq 2' })).toMatchObject([
    { job: expect.stringMatching(/zoe/i), n: 2 },
  ]);
  expect(
    await servers.error('fetchxml', { fetchXml: '<fetch><entity name="contact"/></fetch>', having: 'n eq 2' }),
  ).toMatchObject({ status: 400, message: expect.stringContaining('this query has none') });
});

test.each([
  ['cuont gt 1', /Did you mean 'count'/],
  ['lastname eq null', /No measure or group is named 'lastname'/],
  ["count gt 'many'", /not a number/],
  ['count gt jobtitle', /different kinds of value/],
  ["contains(count,'1')", /count is not text/],
  ['Contact_Tasks/any()', /cannot test totals/],
  ['count', /not a condition/],
])('having %s is refused', async (having, reason) => {
  const { status, message, hint } = await servers.error('aggregate', { ...BY_JOB, having });
  expect([status, `${message} ${hint}`]).toEqual([400, expect.stringMatching(reason)]);
});

test("a published query's params are values, and a condition whose optional one is missing goes", async () => {
  const published = async (params) => pluck(await servers.rows('q-jobs', { params }), 'count');
  expect(await published({})).toEqual([1, 1, 3, 2]);
  expect(await published({ least: 2 })).toEqual([3, 2]);
  expect(await published({ job: 'zoe' })).toEqual([2]);
  expect(await published({ job: '%' })).toEqual([]);
  expect(await servers.rows('q-applied', { params: { job: '%' } })).toMatchObject([{ n: 0 }]);
  expect((await servers.error('q-column', { params: { key: 'count' } })).message).toMatch(/always a value/);
  expect(await servers.error('q-jobs', { having: 'true' })).toMatchObject({ status: 400 });
});

test('schema takes it', async () => {
  expect(await servers.ok('schema', { ...BY_JOB, having: 'count gt 1' })).toEqual(await servers.ok('schema', BY_JOB));
});

test('accents count where they do to Dataverse', async () => {
  await fill({ accentSensitive: true });
  const counts = async (having) => pluck(await servers.rows('aggregate', { ...BY_JOB, having }), 'count');
  expect(await counts("jobtitle eq 'ÉMILE'")).toEqual([1]);
  expect(await counts("startswith(jobtitle,'em')")).toEqual([2]);
  expect(await counts("endswith(jobtitle,'ë')")).toEqual([]);
});
