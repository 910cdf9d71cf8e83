import SwaggerParser from '@apidevtools/swagger-parser';
import { loadConnector, operations as general } from '../flows/connector-player.js';
import { generate } from '../flows/generate-connector.js';
import { mismatches } from '../flows/schemas.js';
import { readCsv, readHtml } from '../reports/read.js';
import { useServers } from '../support/harness.js';
import { settingsFor } from '../support/servers.js';
import { folderOf } from './files.js';

const QUERIES_DIR = folderOf({
  earners: {
    summary: 'Contacts who earn enough',
    query: {
      table: 'contact',
      select: 'fullname,annualincome',
      filter: 'annualincome ge @floor and jobtitle in @jobs',
    },
    params: { floor: { type: 'number', description: 'The least income.' }, jobs: { type: 'array', optional: true } },
  },
  'a-b': { query: { entityName: 'accounts', $select: 'name' } },
  a_b: { query: { entityName: 'accounts', recordId: '@id', $select: 'name' }, params: { id: { type: 'string' } } },
});
const servers = useServers({ appEnv: { QUERIES_DIR }, fill: ({ ok }) => ok('seed') });

async function connector(args = [], env = {}) {
  const { status, stderr, files } = generate(args, { ...settingsFor(servers.sandbox), QUERIES_DIR, ...env });
  expect([status, stderr]).toEqual([0, '']);
  await SwaggerParser.validate(JSON.parse(files['apiDefinition.swagger.json']));
  return loadConnector((name) => files[name]);
}

test('each query is an action beside the general ones, with its own fields and columns', async () => {
  const { operations, inputsOf, outputOf, connectTo } = await connector();
  expect(Object.keys(operations)).toEqual(expect.arrayContaining([...Object.keys(general), 'Query_earners']));
  expect(operations.Query_earners.summary).toBe('Contacts who earn enough');
  expect(inputsOf('Query_earners').params).toMatchObject({
    required: true,
    properties: { floor: { type: 'number', description: 'The least income.' }, jobs: { type: 'array' } },
  });
  const { call } = connectTo(servers.app);
  const reply = await call('Query_earners', { params: { floor: 0 } });
  const { properties } = outputOf('Query_earners').properties.value.items;
  expect(Object.keys(properties)).toEqual(Object.keys(reply.value[0]));
  expect(mismatches(outputOf('Query_earners'), reply)).toEqual([]);

  const [{ accountid, name }] = (await call('Query_a_0b')).value;
  expect(await call('Query_a__b', { params: { id: accountid } })).toMatchObject({ name });
  expect(outputOf('Query_a__b').properties).toMatchObject({ name: { type: 'string' } });
});

test("the connector for one query pages with that function's key, and calls no other", async () => {
  const { definition, properties, connectTo } = await connector(['--query', 'earners']);
  expect(Object.keys(definition.paths)).toEqual(['/q-earners', '/q-earners/file', '/q-earners/html']);
  expect(JSON.stringify(definition)).not.toContain('x-ms-dynamic');
  expect(properties.connectionParameters.api_key.uiDefinition.displayName).toBe('Function key');
  const app = await servers.newApp({ LOCAL_FUNCTION_KEYS: 'q-earners=own' });
  const asked = { params: { floor: 40_000 } };
  const { rows, pages } = await connectTo(app, 'older', 'own').callPaged('Query_earners', { ...asked, pageSize: 2 });
  expect(pages).toBeGreaterThan(2);
  expect(rows).toEqual(await servers.rows('q-earners', asked));
});

test('a query also comes as a file or a table, and one whose file fixes a format answers in it', async () => {
  const query = { table: 'contact', select: 'fullname', pageSize: 3 };
  const queries = ['json', 'csv', 'xlsx', 'html'].map((format) => [format, { query: { ...query, format } }]);
  const env = { QUERIES_DIR: folderOf(Object.fromEntries(queries)) };
  const { operations, outputOf, connectTo } = await connector([], env);
  const { call } = connectTo(await servers.newApp(env));
  const table = readHtml(await call('Query_html'));
  expect([table[0], table.length]).toEqual([['Full Name'], 11]);
  expect(readCsv(await call('Query_csv'))).toHaveLength(11);
  expect((await call('Query_xlsx'))['$content-type']).toContain('spreadsheetml');
  for (const [format] of queries) {
    expect(readHtml(await call(`Query_${format}_AsHtml`))).toEqual(table);
    expect(readCsv(await call(`Query_${format}_AsFile`, { format: 'csv' }))).toEqual(table);
    expect([format, 'x-ms-pageable' in operations[`Query_${format}`]]).toEqual([format, format === 'json']);
  }
  expect(outputOf('Query_xlsx').format).toBe('binary');
});

test('with DATAVERSE_PUBLISHED_ONLY it offers no function that is not there', async () => {
  const { definition } = await connector([], { DATAVERSE_PUBLISHED_ONLY: 'true' });
  const functions = new Set(Object.keys(definition.paths).map((path) => path.replace(/\/(file|html)$/, '')));
  expect([...functions].sort()).toEqual(['/health', '/q-a-b', '/q-a_b', '/q-earners']);
});

test.each([
  [['--query', 'other'], 'There is no query file named other.'],
  [[], "bad.json: The table contact has no column named 'fulname'. Did you mean 'fullname'?"],
])('%j writes nothing for a query that is missing or does not fit', (args, message) => {
  const folder = folderOf({ bad: { query: { table: 'contact', select: 'fulname' } } });
  const result = generate(args, { ...settingsFor(servers.sandbox), QUERIES_DIR: folder });
  expect(result).toEqual({ status: 1, stderr: `${message}\n`, files: {} });
});
