import { failureOf, startServer, useServers } from '../support/harness.js';

const servers = useServers();

afterEach(() => servers.configure({ applicationUser: true, deniedTables: [] }));

/** `health` and a query must say the same. */
async function expectDiagnosis(app, { message, hint, ...rest }) {
  for (const endpoint of ['health', 'page']) {
    expect(failureOf(await app.get(endpoint, { table: 'contact' }))).toMatchObject({
      ...rest,
      message: expect.stringContaining(message),
      hint: expect.stringContaining(hint),
    });
  }
}

test('no URL set', async () => {
  await expectDiagnosis(await servers.newApp({ DATAVERSE_URL: undefined }), {
    status: 500,
    code: 'misconfigured',
    message: 'DATAVERSE_URL is not set',
    hint: 'Set DATAVERSE_URL',
  });
});

test('sign-in failed', async () => {
  await expectDiagnosis(await servers.newAppWithoutToken({ kind: 'status', status: 400 }), {
    status: 502,
    code: 'auth_failed',
    message: 'Sign-in with managed-identity failed',
    hint: 'AZURE_CLIENT_ID',
  });
});

test('no application user', async () => {
  await servers.configure({ applicationUser: false });
  await expectDiagnosis(servers.app, {
    status: 403,
    code: 'forbidden',
    message: 'not a member',
    hint: 'Add it as an application user',
    dataverse: { status: 403, code: '0x80072560' },
  });
});

test('no privilege on a table', async () => {
  await servers.configure({ deniedTables: ['contact'] });
  await expectDiagnosis(servers.app, {
    status: 403,
    code: 'forbidden',
    message: 'prvReadContact',
    hint: 'A privilege on this table is missing',
    dataverse: { status: 403, code: '0x80040220' },
  });
  expect((await servers.app.get('health', { table: 'account' })).body).toMatchObject({
    status: 'ok',
    table: 'account',
  });
});

test('an address that is not Dataverse', async () => {
  const website = await startServer((_request, response) => response.writeHead(404).end('<h1>Not found</h1>'));
  try {
    await expectDiagnosis(await servers.newApp({ DATAVERSE_URL: website.origin }), {
      status: 502,
      code: 'upstream_error',
      message: 'answered 404',
      hint: 'Check that DATAVERSE_URL',
    });
  } finally {
    website.stop();
  }
});
