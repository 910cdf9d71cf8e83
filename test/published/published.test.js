import SwaggerParser from '@apidevtools/swagger-parser';
import { fetchOf, guid, pluck } from '../support/data.js';
import { failureOf, rowsOf, useServers } from '../support/harness.js';
import { readCursor } from '../access/cursors.js';
import { folderOf } from './files.js';

const text = (more) => ({ type: 'string', ...more });
const contacts = (filter, params, more) => ({
  query: { table: 'contact', select: 'lastname,annualincome', orderBy: 'annualincome', filter, ...more },
  params,
});
const fetchWhere = (inner) =>
  fetchOf(
    'contact',
    `<attribute name="lastname"/><attribute name="annualincome"/><order attribute="annualincome"/>${inner}`,
  );
const BY_JOB = contacts('jobtitle eq @job and annualincome ge @floor', {
  job: text({ description: 'The job title.' }),
  floor: { type: 'number', optional: true },
});
const OPTIONAL = {
  job: text({ optional: true }),
  low: { type: 'integer', optional: true },
  task: text({ optional: true }),
};

const QUERIES = {
  job: BY_JOB,
  bom: `\uFEFF${JSON.stringify(BY_JOB, null, 2).replaceAll('\n', '\r\n')}`,
  utf16: Buffer.from(`\uFEFF${JSON.stringify(BY_JOB)}`, 'utf16le'),
  odata: contacts(
    'annualincome gt 60000 and (jobtitle eq @job or not (annualincome gt @low)) and Contact_Tasks/any(t: t/subject eq @task)',
    OPTIONAL,
  ),
  fetch: {
    query: {
      fetchXml: fetchWhere(`<filter><condition attribute="annualincome" operator="gt" value="60000"/>
        <filter type="or"><condition attribute="jobtitle" operator="eq" value="@job"/><condition attribute="annualincome" operator="le" value="@low"/></filter>
        <link-entity name="task" from="regardingobjectid" to="contactid" link-type="any"><filter><condition attribute="subject" operator="eq" value="@task"/></filter></link-entity></filter>`),
    },
    params: OPTIONAL,
  },
  like: contacts('lastname like @v or contains(jobtitle,@v)', { v: text() }),
  fetchlike: {
    query: { fetchXml: fetchWhere('<filter><condition attribute="lastname" operator="like" value="@v"/></filter>') },
    params: { v: text() },
  },
  typed: contacts('jobtitle in @jobs and donotemail eq @quiet and statecode eq @state and contains(lastname,@part)', {
    jobs: { type: 'array' },
    quiet: { type: 'boolean', default: false },
    state: text({ default: 'Active' }),
    part: text({ enum: ['an', 'son'], minLength: 3, optional: true }),
  }),
  best: contacts(undefined, undefined, { orderBy: 'annualincome desc', top: 3 }),
  hidden: contacts(undefined, undefined, { select: 'lastname' }),
  row: { query: { table: 'contact', id: '@id', select: 'lastname' }, params: { id: text() } },
  keyed: { query: { table: 'contact', key: { jobtitle: '@job' }, select: 'lastname' }, params: { job: text() } },
  find: { query: { table: 'account', search: '@text' }, params: { text: text() } },
  view: { endpoint: 'userquery', query: { name: 'My User Query' } },
  total: { query: { table: 'contact', measures: 'count', filter: 'jobtitle eq @job' }, params: { job: text() } },
  native: {
    query: { entityName: 'contacts', $select: 'annualincome', $filter: 'jobtitle eq @job' },
    params: { job: text() },
  },
  today: contacts('createdon ge yesterday'),
};

const BAD = {
  syntax: ['{"query": {"table": "contact",}}', /not valid JSON/],
  property: [{ query: { table: 'contact' }, parameters: {} }, /parameters/],
  type: [contacts('jobtitle eq @a', { a: { type: 'date' } }), /params\.a\.type.*string, number/],
  input: [{ query: { table: 'contact', measures: 'count', expand: 'x' } }, /'expand' does not go/],
  unused: [contacts(undefined, { a: text() }), /does not use the param a/],
  fallback: [contacts('jobtitle eq @a', { a: text({ enum: ['x'], default: 'y' }) }), /must be one of/],
  optionalrow: [
    { query: { table: 'contact', id: '@id' }, params: { id: text({ optional: true }) } },
    /cannot be optional/,
  ],
};
const UNFIT = {
  column: [contacts('jobtitel eq @a', { a: text() }), /no column named 'jobtitel'/],
  undeclared: [contacts('jobtitle eq @a or lastname eq @b', { a: text() }), /'@b' is not among/],
  sortparam: [contacts(undefined, { a: text() }, { orderBy: '@a' }), /always a value/],
  leftparam: [contacts("@a eq 'x'", { a: text() }), /always a value/],
  callparam: [contacts('Microsoft.Dynamics.CRM.Today(PropertyName=@a)', { a: text() }), /always a value/],
  totalsort: [
    { query: { table: 'contact', measures: 'count', orderBy: '@a' }, params: { a: text() } },
    /always a value/,
  ],
  fulltext: [
    contacts("Microsoft.Dynamics.CRM.Contains(PropertyName='jobtitle',PropertyValue=@a)", { a: text() }),
    /always a value/,
  ],
  quoted: [contacts("jobtitle ne '@a'", { a: text() }), /@a is written inside text/],
  quotedtoo: [contacts("jobtitle eq @a or contains(lastname,'@a')", { a: text() }), /@a is written inside text/],
  wildcards: [
    {
      query: {
        fetchXml: fetchWhere('<filter><condition attribute="jobtitle" operator="like" value="%@a%"/></filter>'),
      },
      params: { a: text() },
    },
    /@a is written inside text/,
  ],
  sentence: [contacts("jobtitle ne 'Head of @a'", { a: text() }), /does not use the param a/],
  inkey: [{ query: { url: "contacts(jobtitle='@a')" }, params: { a: text() } }, /does not use the param a/],
  nothing: [{ query: { name: 'No such view', table: 'contact' }, params: { a: text() } }, /No system view/],
};
const filesOf = (table) => Object.fromEntries(Object.entries(table).map(([name, [file]]) => [name, file]));

let ids;
const QUERIES_DIR = folderOf({ ...QUERIES, ...filesOf(BAD), ...filesOf(UNFIT), 'two words': BY_JOB });
const servers = useServers({ appEnv: { QUERIES_DIR }, fill: async ({ ok }) => (ids = await ok('seed')) });
const incomes = async (name, params, more) =>
  pluck(await servers.rows(`q-${name}`, { params, ...more }), 'annualincome');

test.each(['job', 'bom', 'utf16'])('%s runs by POST and by GET, and pages', async (name) => {
  expect(await incomes(name, { job: 'Accounts Manager' }, { pageSize: 1 })).toEqual([31000, 38000]);
  expect(
    pluck(rowsOf(await servers.app.get(`q-${name}`, 'params.job=accounts+manager&params.floor=35000')), 'annualincome'),
  ).toEqual([38000]);
});

describe.each(['odata', 'fetch'])('in %s', (name) => {
  test.each([
    [{}, [63500, 68500, 78000, 81400, 86000]],
    [{ job: null, low: '', task: ' ' }, [63500, 68500, 78000, 81400, 86000]],
    [{ job: 'Ski Instructor' }, [68500]],
    [{ low: 65000 }, [63500]],
    [{ job: 'Ski Instructor', low: 65000, task: 'Task 1' }, [63500, 68500]],
    [{ task: 'none' }, []],
  ])('the optional params %j leave the other conditions', async (params, expected) => {
    expect(await incomes(name, params)).toEqual(expected);
  });
});

test.each(['like', 'fetchlike'])('a param under %s is no pattern', async (name) => {
  for (const v of ['%', 'L%', '_yon (sample)', '[a-z]%']) expect(await incomes(name, { v })).toEqual([]);
  expect(await incomes(name, { v: 'Lyon (sample)' })).toEqual([78000]);
});

test('a param can name a row or a search, and every kind of query runs', async () => {
  const one = async (name, params) => (await servers.rows(`q-${name}`, { params }))[0];
  expect(await one('row', { id: ids.primaryContactId })).toMatchObject({ lastname: 'McKay (sample)' });
  expect(await one('keyed', { job: 'Ski Instructor' })).toMatchObject({ lastname: 'Cannon (sample)' });
  expect([await one('find', { text: 'conto' }), await one('find', { text: '*' })]).toEqual([
    expect.any(Object),
    undefined,
  ]);
  expect(await incomes('view')).toEqual([81400, 55500]);
  expect(await one('total', { job: 'Accounts Manager' })).toMatchObject({ count: 2 });
  expect(await incomes('typed', { jobs: 'Activities Manager,Coffee Master', part: 'son' })).toEqual([55500]);
  expect(await one('native', { job: 'Coffee Master' })).toMatchObject({
    '@odata.editLink': `contacts(${ids.primaryContactId})`,
  });
});

test("a caller's top can only lower the query's own", async () => {
  expect(await incomes('best', undefined, { top: 9, pageSize: 2 })).toEqual([86000, 81400, 78000]);
  expect(await incomes('best', undefined, { top: 2 })).toEqual([86000, 81400]);
});

test.each([
  ['job', {}, /'job' is missing/],
  ['job', { params: { job: '' } }, /'job' is missing/],
  ['job', { params: { job: 'a', floor: 'much' } }, /'floor' must be a number/],
  ['job', { params: { job: ['a', 'b'] } }, /one value/],
  ['job', { params: { job: 'a', flor: 1 } }, /no param named 'flor'.*Did you mean 'floor'/],
  ['typed', { params: { jobs: [] } }, /'jobs' is missing/],
  ['typed', { params: { jobs: 'a', quiet: 'perhaps' } }, /true or false/],
  ['typed', { params: { jobs: 'a', part: 'an' } }, /at least 3/],
  ['typed', { params: { jobs: 'a', part: 'other' } }, /one of: an, son/],
  ['typed', { params: { jobs: 'a', state: 'Gone' } }, /^(?!.*Inactive).*'Gone' is not/],
  ['row', { params: { id: "lastname='Lyon (sample)'" } }, /not a GUID/],
  ['native', { params: { job: 'a' }, format: 'csv' }, /no input named/],
  ...['filter', 'select', 'table', 'url', 'callerId', 'timeZone', 'explain', 'scenario'].map((name) => [
    'best',
    { [name]: 'x' },
    /no input named/,
  ]),
])('%s refuses %j', async (name, input, words) => {
  const { status, code, message, hint = '' } = await servers.error(`q-${name}`, input);
  expect([status, code, `${message} ${hint}`]).toEqual([400, 'invalid_input', expect.stringMatching(words)]);
});

test.each(Object.entries({ ...BAD, ...UNFIT }))('the bad file %s is named with its fault', async (name, [, words]) => {
  const { code, message, hint } = await servers.error(`q-${name}`, { params: { a: 'x' } });
  expect([code, message]).toEqual(['misconfigured', expect.stringMatching(words)]);
  expect(message).toContain(`${name}.json`);
  expect(hint).not.toContain("'jobtitle'");
});

test('health reports each file that does not load', async () => {
  const { warnings } = await servers.ok('health');
  expect(warnings.map((warning) => warning.split('.json')[0]).sort()).toEqual(
    [...Object.keys(BAD), 'two words'].sort(),
  );
});

test("Dataverse's own words do not reach the caller", async () => {
  await servers.fault({
    kind: 'status',
    status: 403,
    code: '0x80040220',
    message: 'User Ann lacks prvReadSecret',
    match: 'contacts?',
  });
  const reply = await servers.app.post('q-best', {});
  expect([reply.body.error.code, reply.text]).toEqual(['forbidden', expect.not.stringMatching(/Ann|Secret/)]);
  expect(await servers.error('q-row', { params: { id: guid(1) } })).toMatchObject({ status: 404 });
});

describe('its cursor', () => {
  test('holds the params and the place, and no text of the query or value that it does not return', async () => {
    const { cursor } = await servers.ok('q-job', { params: { job: 'Accounts Manager' }, pageSize: 1 });
    expect(readCursor(cursor).input).toEqual({ params: { job: 'Accounts Manager' }, pageSize: 1 });
    const pages = await servers.pages('q-hidden', { pageSize: 4 });
    expect(pages.flatMap(({ value }) => pluck(value, 'lastname'))).toEqual(
      pluck(await servers.rows('page', QUERIES.hidden.query), 'lastname'),
    );
    expect(JSON.stringify(readCursor(pages[0].cursor))).not.toMatch(/52000|annualincome/);
  });

  test('opens no other function, and none opens it', async () => {
    const [own, other] = [
      await servers.ok('q-today', { pageSize: 1 }),
      await servers.ok('page', { table: 'task', pageSize: 1 }),
    ];
    for (const [name, { cursor }] of [
      ['page', own],
      ['q-hidden', own],
      ['q-today', other],
    ])
      expect(await servers.error(name, { cursor })).toMatchObject({ code: 'invalid_cursor' });
  });

  test('goes on in another instance, but not once its file has changed', async () => {
    const { cursor } = await servers.ok('q-job', { params: { job: 'Accounts Manager' }, pageSize: 1 });
    const after = async (job) => (await servers.newApp({ QUERIES_DIR: folderOf({ job }) })).post('q-job', { cursor });
    expect(rowsOf(await after({ ...BY_JOB, summary: 'Reworded' }))).toHaveLength(1);
    expect(failureOf(await after(contacts('jobtitle ne @job', { job: text() })))).toMatchObject({
      code: 'invalid_cursor',
    });
  });

  test('loses no row when a flow deletes each page of a query that is read from its start', async () => {
    const app = await servers.newApp({
      QUERIES_DIR: folderOf({ tasks: { query: { table: 'task', orderBy: 'createdon desc' } } }),
    });
    const seen = [];
    for (let input = { pageSize: 10 }; input;) {
      const { value, cursor } = (await app.post('q-tasks', input)).body;
      seen.push(...pluck(value, 'activityid'));
      for (const { activityid } of value) await servers.write('DELETE', `tasks(${activityid})`);
      input = cursor && { cursor };
    }
    expect([seen.length, new Set(seen).size]).toEqual([33, 33]);
  });
});

test("a query's key opens its next pages, and nothing else", async () => {
  const app = await servers.newApp({ LOCAL_FUNCTION_KEY: 'host', LOCAL_FUNCTION_KEYS: 'q-best=own=,q-job=other' });
  const { nextLink } = (await app.get('q-best', { code: 'own=', pageSize: 2 })).body;
  expect(rowsOf(await app.request(nextLink))).toHaveLength(1);
  for (const name of ['q-job', 'page', 'health', 'describe', 'openapi'])
    expect([name, (await app.get(name, { code: 'own=' })).status]).toEqual([name, 401]);
  expect([(await app.get('q-best')).status, (await app.get('q-best', { code: 'host' })).status]).toEqual([401, 200]);
});

test.each(['true', 'ture'])(
  'DATAVERSE_PUBLISHED_ONLY=%s registers nothing else but health and openapi',
  async (DATAVERSE_PUBLISHED_ONLY) => {
    const { functions } = await servers.newApp({ QUERIES_DIR: folderOf({ job: BY_JOB }), DATAVERSE_PUBLISHED_ONLY });
    expect(functions.toSorted()).toEqual(['health', 'openapi', 'q-job']);
  },
);

test('OpenAPI has its params with their types', async () => {
  const { paths } = await servers.app.get('openapi').then(({ body }) => body);
  expect(paths['/q-job'].post.requestBody.content['application/json'].schema.properties.params).toMatchObject({
    properties: { job: { type: 'string', description: 'The job title.' }, floor: { type: 'number' } },
    required: ['job'],
  });
  expect(paths['/q-job'].get.parameters).toContainEqual(
    expect.objectContaining({ name: 'params.floor', schema: expect.objectContaining({ type: 'number' }) }),
  );
  for (const version of [2, 3]) await SwaggerParser.validate((await servers.app.get('openapi', { version })).body);
});
