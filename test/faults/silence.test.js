import { failureOf, rowsOf, until, useServers } from '../support/harness.js';

const servers = useServers({ sandboxEnv: { SANDBOX_ROWS: 3 }, appEnv: { REQUEST_TIMEOUT_SECONDS: 1 } });
const TIMEOUT = { status: 504, code: 'timeout', hint: expect.stringContaining('REQUEST_TIMEOUT_SECONDS') };

/** On a busy machine an honest call can take longer than this app's second, so it may be made again. */
const succeeds = (app, table) => until(async () => (await app.post('page', { table })).status === 200);
const allAborted = (match) => until(async () => (await servers.requestsFor(match)).every(({ aborted }) => aborted));

test.each([
  ['rows', '/contacts', 'contact'],
  ['metadata', 'EntityDefinitions', 'task'],
])('silence about %s is a 504, the request is aborted, and the next call works', async (_, match, table) => {
  const { app } = servers;
  await succeeds(app, 'contact');
  await servers.clearTraffic();
  await servers.fault({ kind: 'hang', match });
  expect(failureOf(await app.post('page', { table }))).toMatchObject(TIMEOUT);
  expect(await servers.requestsFor(match)).toHaveLength(1);
  await allAborted(match);
  await succeeds(app, table);
});

test('silence from the token service is a 504, and the next call works', async () => {
  const app = await servers.newAppWithoutToken({ kind: 'hang' });
  expect(failureOf(await app.get('health'))).toMatchObject(TIMEOUT);
  await servers.clearFaults();
  await succeeds(app, 'contact');
});

describe('with the default budget', () => {
  let app;
  beforeAll(async () => (app = await servers.newApp({ REQUEST_TIMEOUT_SECONDS: undefined })));

  const joining = (table) =>
    `<fetch><entity name="contact"><link-entity name="${table}" from="createdon" to="createdon"/></entity></fetch>`;

  test('a call that fails aborts its other requests, and a call that shared one of them is still answered', async () => {
    await servers.fault({ kind: 'hang', match: "LogicalName eq 'contact'" });
    await servers.fault({ kind: 'status', status: 503, match: "LogicalName eq 'task'", times: 4 });
    const failing = app.post('fetchxml', { fetchXml: joining('task') });
    await until(async () => (await servers.requestsFor('%27contact%27')).length === 1);
    const sharing = app.post('page', { table: 'contact' });

    expect((await failing).status).toBe(502);
    expect(rowsOf(await sharing)).toHaveLength(3);
    await until(async () => (await servers.requestsFor('%27contact%27'))[0].aborted);
  });
});
