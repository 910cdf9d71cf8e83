import { request } from 'node:http';
import { guid, times } from '../support/data.js';
import { failureOf, useServers } from '../support/harness.js';

const servers = useServers({ fill: ({ add }) => add('contact', [{ lastname: 'a' }, { lastname: 'b' }]) });

describe('a throttled query', () => {
  const message =
    'This query cannot be executed because it conflicts with Query Throttling; it uses a leading wildcard.';

  test.each([429, 400, 503])(
    'answered with %i gives its reason at once, and pauses no other caller',
    async (status) => {
      await servers.fault({
        kind: 'status',
        status,
        code: '0x80048644',
        message,
        retryAfter: 3000,
        match: 'contains',
        times: 9,
      });
      const reply = await servers.app.post('filter', { table: 'contact', filter: "contains(lastname,'a')" });
      expect(failureOf(reply)).toMatchObject({
        status: 429,
        code: 'throttled',
        message: expect.stringContaining('leading wildcard'),
        dataverse: { code: '0x80048644' },
      });
      expect(reply.headers.get('retry-after')).toBe('3000');
      expect(await servers.requestsFor('contains')).toHaveLength(1);
      expect(await servers.rows('page', { table: 'contact' })).toHaveLength(2);
    },
  );

  test('pauses nobody from inside a batch either', async () => {
    await servers.fault({ kind: 'status', status: 429, code: '0x80048745', retryAfter: 3000, match: '$batch' });
    expect(
      await servers.error('filter', {
        table: 'contact',
        filter: 'contactid in @ids',
        params: { ids: times(900, guid) },
      }),
    ).toMatchObject({ status: 429 });
    expect(await servers.rows('page', { table: 'contact' })).toHaveLength(2);
  });
});

test.each(['0x80060892', '0x80040333'])('seed does not take a 412 with %s for its own', async (code) => {
  await servers.fault({ kind: 'status', status: 412, code, message: 'A rule says no.', method: 'POST', times: 9 });
  expect(await servers.error('seed')).toMatchObject({
    status: 400,
    message: expect.stringContaining('A rule says no.'),
    dataverse: { code },
  });
  expect((await servers.traffic()).requests.filter(({ method }) => method === 'POST')).toHaveLength(1);
});

test('a GET with a body is a 400', async () => {
  const body = '{"filter": "lastname eq \'a\'"}';
  const status = await new Promise((resolve) => {
    const sent = request(
      `${servers.app.api}/page?table=contact`,
      { headers: { 'content-length': body.length } },
      (response) => resolve(response.resume().statusCode),
    );
    sent.end(body);
  });
  expect(status).toBe(400);
});

test("a flow's chunked request is named", async () => {
  const reply = await servers.app.request('page', { method: 'POST', headers: { 'x-ms-transfer-mode': 'chunked' } });
  expect(failureOf(reply)).toMatchObject({ status: 400, hint: expect.stringContaining('Allow chunking') });
});

test('PUBLIC_BASE_URL stands before every link, and in OpenAPI', async () => {
  const base = 'https://api.example/dataverse';
  const app = await servers.newApp({ PUBLIC_BASE_URL: `${base}/` });
  const get = async (...call) => (await app.get(...call)).body;
  const paged = { table: 'contact', pageSize: 1 };
  expect((await get('page', paged)).nextLink).toContain(`${base}/page?cursor=`);
  expect((await get('listrows', paged))['@odata.nextLink']).toContain(`${base}/listrows?cursor=`);
  expect((await get('split', { ...paged, parts: 1 })).value[0].link).toContain(`${base}/split?cursor=`);
  expect((await app.get('page', { ...paged, format: 'csv' })).headers.get('link')).toContain(`<${base}/page?`);
  expect((await get('openapi')).servers).toEqual([{ url: base }]);
  expect(await get('openapi', { version: 2 })).toMatchObject({ host: 'api.example', basePath: '/dataverse' });
  const wrong = await servers.newApp({ PUBLIC_BASE_URL: 'http://api.example' });
  expect(failureOf(await wrong.get('page', paged))).toMatchObject({
    code: 'misconfigured',
    message: expect.stringContaining('PUBLIC_BASE_URL'),
  });
});
