import SwaggerParser from '@apidevtools/swagger-parser';
import { startApp, startSandbox } from '../support/servers.js';
import { mismatches } from './schemas.js';

let sandbox, app, unconfigured;
beforeAll(async () => {
  [sandbox, unconfigured] = await Promise.all([startSandbox({ SANDBOX_ROWS: 30 }), startApp()]);
  app = await startApp(sandbox);
});
afterAll(() => Promise.all([app, unconfigured, sandbox].map((server) => server?.stop())));

const VERSIONS = {
  3: {
    query: '',
    marker: { openapi: '3.0.3' },
    baseUrl: (document) => document.servers[0].url,
    reply: (response) => response.content['application/json'].schema,
    body: (operation) => operation.requestBody.content['application/json'].schema,
    mediaTypes: (operation) => Object.keys(operation.responses[200].content),
  },
  2: {
    query: 'version=2',
    marker: { swagger: '2.0' },
    baseUrl: ({ schemes, host, basePath }) => `${schemes[0]}://${host}${basePath}`,
    reply: (response) => response.schema,
    body: (operation) => operation.parameters[0].schema,
    mediaTypes: (operation) => operation.produces,
  },
};

describe.each(Object.entries(VERSIONS))('version %s', (_, version) => {
  let document;
  beforeAll(async () => {
    // This throws unless the document is valid, and resolves its references.
    document = await SwaggerParser.validate((await unconfigured.get('openapi', version.query)).body);
  });

  const replySchema = (method, endpoint, status) => {
    const { responses } = document.paths[`/${endpoint}`][method];
    return version.reply(responses[status] ?? (status >= 400 && responses.default));
  };

  test('needs no Dataverse setting, and names the address it was read from', () => {
    expect(document).toMatchObject(version.marker);
    expect(version.baseUrl(document)).toBe(unconfigured.api);
  });

  test('lists every function, and only the console needs no key', () => {
    expect(Object.keys(document.paths)).toEqual(app.functions.map((name) => `/${name}`));
    const operations = Object.values(document.paths).flatMap(Object.values);
    expect(new Set(operations.map(({ operationId }) => operationId)).size).toBe(operations.length);
    const open = operations.filter(({ security = document.security }) => security.length === 0);
    expect(open.map(({ operationId }) => operationId)).toEqual(['console']);
  });

  test('real requests and their replies fit it', async () => {
    const filter = 'lastname ne @name and statecode in @states';
    const params = { name: null, states: [0, 1] };
    const exchanges = [
      ['seed', undefined, 201],
      ['seed', undefined, 200],
      ['page', { table: 'contact', select: '*', pageSize: 5, count: true, explain: true }, 200],
      ['filter', { table: 'contact', filter, params }, 200],
      ['expand', { scenario: 'multiple' }, 200],
      ['fetchxml', { scenario: 'query', format: 'raw' }, 200],
      ['savedquery', { name: 'Active Accounts' }, 200],
      ['aggregate', { table: 'contact', measures: 'count', groupBy: 'jobtitle' }, 200],
      ['split', { table: 'contact', parts: 3 }, 200],
      ['describe', {}, 200],
      ['describe', { table: 'contact' }, 200],
      ['schema', { table: 'contact' }, 200],
      ['health', { table: 'account' }, 200],
      ['page', { table: 'contcat' }, 400],
      ['select', { table: 'contact', id: '00000000-0000-0000-0000-000000000001' }, 404],
      ['savedquery', { name: 'My Records' }, 409],
      ['cleanup', undefined, 200],
    ];
    for (const [endpoint, input, expected] of exchanges) {
      const { status, body } = await app.post(endpoint, input);
      const wrongInput = input ? mismatches(version.body(document.paths[`/${endpoint}`].post), input) : [];
      const wrongReply = mismatches(replySchema('post', endpoint, status), body);
      expect([endpoint, status, wrongInput, wrongReply]).toEqual([endpoint, expected, [], []]);
    }
  });

  test("a part's rows and the document itself fit it", async () => {
    const [part] = (await app.post('split', { table: 'contact', parts: 2 })).body.value;
    const { body: rows } = await app.request(part.link);
    expect(rows.value[0]).toHaveProperty('contactid');
    expect(mismatches(replySchema('get', 'split', 200), rows)).toEqual([]);
    expect(mismatches(replySchema('get', 'openapi', 200), (await app.get('openapi', version.query)).body)).toEqual([]);
  });

  test('an error whose Dataverse code is null fits it', async () => {
    await sandbox.control('POST', 'faults', { kind: 'body', status: 400, body: 'No.', match: 'WhoAmI' });
    const { status, body } = await app.get('health');
    expect(body.error.dataverse.code).toBeNull();
    expect(mismatches(replySchema('get', 'health', status), body)).toEqual([]);
  });

  test.each([
    ['page', 200, { table: 'contact' }],
    ['page', 400, { error: { code: 'made_up', message: '', requestId: '' } }],
    ['split', 200, { table: 'contact', value: [1] }],
    ['describe', 200, { value: [{ name: 'contact' }] }],
  ])('a wrong reply of %s with status %i does not fit it', (endpoint, status, body) => {
    expect(mismatches(replySchema('post', endpoint, status), body)).not.toEqual([]);
  });

  test('a GET takes the inputs of the POST, with params as JSON text', async () => {
    const { get, post } = document.paths['/filter'];
    expect(get.parameters.map(({ name }) => name)).toEqual(Object.keys(version.body(post).properties));
    const { body } = await app.get('filter', {
      table: 'contact',
      filter: 'statecode eq @s',
      params: '{"s":0}',
      top: 1,
    });
    expect([body.value.length, body.warnings]).toEqual([1, undefined]);
  });

  test('headings are an object in a POST, and JSON text in a GET', async () => {
    const body = version.body(document.paths['/page'].post);
    const headings = { fullname: 'Who' };
    expect(mismatches(body, { headings })).toEqual([]);
    expect(mismatches(body, { headings: 'Who' })).not.toEqual([]);
    const { text } = await app.get('page', { table: 'contact', format: 'html', headings: JSON.stringify(headings) });
    expect(text).toContain('>Who</th>');
  });

  test.each([
    ['page', 'table=contact&format=csv'],
    ['page', 'table=contact&format=xlsx'],
    ['aggregate', 'table=contact&measures=count&format=html'],
    ['split', 'table=contact&parts=1'],
    ['console', ''],
  ])('it names the media type that %s?%s answers with', async (endpoint, query) => {
    const [type] = (await app.get(endpoint, query)).headers.get('content-type').split(';');
    expect(version.mediaTypes(document.paths[`/${endpoint}`].get)).toContain(type);
  });
});

test('another version is refused', async () => {
  const { status, body } = await unconfigured.get('openapi', 'version=4');
  expect([status, body.error.code]).toEqual([400, 'invalid_input']);
});
