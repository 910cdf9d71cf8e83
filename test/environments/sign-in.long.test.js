import { generateKeyPairSync } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { TokenCache } from '../../shared/client/token-cache.js';
import { temporaryFolder } from '../local/command-line.js';
import { failureOf, startServer, useServer } from '../support/harness.js';
import { ADFS_ACCOUNT } from '../support/servers.js';

describe('AD FS', () => {
  const servers = useServer('8.2');
  const healthOf = async (env) => (await servers.newApp(env)).get('health');
  const tokenRequests = async () => (await servers.traffic()).tokenRequests;
  afterEach(() => servers.configure({ signIn: 'adfs' }));

  test("the version is found once, under the organisation's path in a pasted address", async () => {
    const environment = `${servers.sandbox.origin}/contoso`;
    const app = await servers.newApp({ DATAVERSE_URL: `${environment}/main.aspx?pagetype=entitylist` });
    expect((await app.get('health')).body).toMatchObject({ environment, apiVersion: '8.2', auth: 'adfs' });
    await app.get('health');
    expect((await servers.requestsFor('RetrieveVersion')).map(({ url }) => /v[\d.]+/.exec(url)[0])).toEqual([
      'v9.1',
      'v9.0',
      'v8.2',
    ]);
    expect(await tokenRequests()).toBe(1);
  });

  test.each([400, 500, 501])('a version that is refused with %i is passed over', async (status) => {
    await servers.fault({ kind: 'html', status, match: '/api/data/v9.', times: 10 });
    expect((await healthOf({})).body.apiVersion).toBe('8.2');
  });

  test('a server that fails on every version is reported with its own error', async () => {
    await servers.fault({ kind: 'status', status: 500, message: 'SQL is down', match: 'RetrieveVersion', times: 100 });
    expect(failureOf(await healthOf({}))).toMatchObject({ status: 502, dataverse: { status: 500 } });
  });

  test('DATAVERSE_API_VERSION takes the place of finding it', async () => {
    expect((await healthOf({ DATAVERSE_API_VERSION: 'v8.1' })).body.apiVersion).toBe('8.1');
    expect(await servers.requestsFor('RetrieveVersion')).toEqual([]);
  });

  test('a confidential client sends its secret', async () => {
    await servers.configure({ signIn: 'adfs-confidential' });
    expect((await healthOf({ ADFS_CLIENT_SECRET: 'sandbox-secret' })).status).toBe(200);
    expect(failureOf(await healthOf({}))).toMatchObject({
      message: expect.stringContaining('MSIS9622'),
      hint: expect.stringContaining('ADFS_CLIENT_SECRET'),
    });
  });

  test('a wrong password is tried once, and is in no reply or log', async () => {
    const app = await servers.newApp({ ADFS_PASSWORD: 'not-the-password' });
    const replies = [await app.get('health'), await app.get('page', { table: 'contact' })];
    for (const reply of replies)
      expect(failureOf(reply)).toMatchObject({ code: 'auth_failed', hint: expect.stringContaining('ADFS_PASSWORD') });
    expect(await tokenRequests()).toBe(1);
    expect(JSON.stringify([replies, app.log()])).not.toContain('not-the-password');
  });

  test('the password goes to ADFS_URL alone, whatever the challenge or a redirect says, and is not echoed', async () => {
    const elsewhere = await startServer((_, response) => response.end());
    const adfs = await startServer((request, response) =>
      request.pipe(response.writeHead(307, { location: elsewhere.origin })),
    );
    const app = await servers.newApp({ ADFS_URL: adfs.origin });
    const reply = await app.get('health');
    expect([
      reply.status,
      adfs.requests.map(({ url }) => url),
      elsewhere.requests.length,
      await tokenRequests(),
    ]).toEqual([502, ['/adfs/oauth2/token'], 0, 0]);
    expect(reply.text + app.log()).not.toContain(ADFS_ACCOUNT.password);
    for (const server of [elsewhere, adfs]) server.stop();
  });

  test.each([
    ['windows', {}, /only Windows sign-in/],
    ['adfs-2012', {}, /AD FS 2016/],
    ['adfs', { ADFS_URL: 'http://sts.example' }, /ADFS_URL must use https/],
    ['adfs', { ADFS_PASSWORD: undefined }, /needs ADFS_PASSWORD/],
    ['adfs', { DATAVERSE_API_VERSION: '7' }, /DATAVERSE_API_VERSION/],
  ])('%s with %j says what is wrong', async (signIn, env, words) => {
    await servers.configure({ signIn });
    const { message, hint } = failureOf(await healthOf(env));
    expect(`${message} ${hint}`).toMatch(words);
  });

  test("an address without the organisation's path is named", async () => {
    expect(failureOf(await healthOf({ DATAVERSE_URL: servers.sandbox.origin }))).toMatchObject({
      code: 'misconfigured',
      hint: expect.stringContaining('organisation'),
    });
  });
});

describe('a certificate that cannot be used', () => {
  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const LOCKED = privateKey.export({ type: 'pkcs8', format: 'pem', cipher: 'aes-128-cbc', passphrase: 'open' });
  const CERTIFICATE = '-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n';

  test.each([
    [undefined, undefined, /does not exist/],
    ['0\x82binary', undefined, /not PEM/],
    [CERTIFICATE, undefined, /no private key/],
    [LOCKED, 'open', /no certificate/],
    [CERTIFICATE + LOCKED, 'shut', /password is wrong/],
    [CERTIFICATE + LOCKED, undefined, /password is missing/],
    [CERTIFICATE + LOCKED, 'open', /failed \(AADSTS700027\)/],
  ])('%#: the error says which fault it is', async (content, certificatePassword, words) => {
    const certificatePath = join(temporaryFolder(), 'app.pem');
    if (content) writeFileSync(certificatePath, content);
    const settings = {
      origin: 'https://org.example',
      timeoutMs: 5000,
      signIn: { kind: 'client-certificate', certificatePath, certificatePassword },
    };
    const tokens = new TokenCache(settings, () => ({ getToken: () => Promise.reject(new Error('AADSTS700027')) }));
    await expect(tokens.get()).rejects.toMatchObject({ code: 'auth_failed', message: expect.stringMatching(words) });
  });
});
