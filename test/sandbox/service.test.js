import { execFile } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { failure, pluck, useSandbox } from './harness.js';

const sandbox = useSandbox();
const whoAmI = (headers) => sandbox.webApi('WhoAmI', { headers });
const statusWith = async (token) =>
  (await fetch(`${sandbox.origin}/api/data/v9.2/WhoAmI`, { headers: { authorization: `Bearer ${token}` } })).status;
async function tokenFor(resource) {
  const reply = await fetch(`${sandbox.origin}/msi/token?api-version=2019-08-01&resource=${resource}`, {
    headers: { 'x-identity-header': 'sandbox' },
  });
  return (await reply.json()).access_token;
}

describe('sign-in', () => {
  test('@azure/identity gets a token that the Web API accepts', async () => {
    const script = `const { ManagedIdentityCredential } = require('@azure/identity');
      new ManagedIdentityCredential().getToken('${sandbox.origin}/.default').then(({ token }) => console.log(token));`;
    const env = {
      SystemRoot: process.env.SystemRoot,
      IDENTITY_ENDPOINT: `${sandbox.origin}/msi/token`,
      IDENTITY_HEADER: 'sandbox',
    };
    const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=commonjs', '-e', script], {
      env,
      timeout: 20_000,
    });
    expect(await statusWith(stdout.trim())).toBe(200);
  });

  test('a made-up, wrong-audience, revoked or expired token is a 401', async () => {
    expect(await statusWith('a.b')).toBe(401);
    expect(await statusWith(await tokenFor(`${sandbox.origin}/api/data/v9.2`))).toBe(401);
    const token = await tokenFor(sandbox.origin);
    await sandbox.control('POST', 'revoke-tokens');
    expect(await statusWith(token)).toBe(401);
    await sandbox.configure({ tokenLifetimeSeconds: 0 });
    expect(await statusWith(await tokenFor(sandbox.origin))).toBe(401);
    // The harness signs in again after it has seen a 401.
    expect((await whoAmI()).headers.get('www-authenticate')).toMatch(/^Bearer authorization_uri=/);
  });

  test('either header impersonates, each with its own id', async () => {
    const { systemuserid, objectId } = await sandbox.control('POST', 'users', { fullname: 'Ann' });
    expect((await whoAmI({ CallerObjectId: objectId })).body.UserId).toBe(systemuserid);
    expect((await whoAmI({ MSCRMCallerID: systemuserid })).body.UserId).toBe(systemuserid);
    expect((await whoAmI({ CallerObjectId: systemuserid })).status).toBe(403);
  });

  test('a denied table is refused by every route, and so is a missing application user', async () => {
    await sandbox.configure({ deniedTables: ['task'] });
    const link = '<link-entity name="task" from="regardingobjectid" to="accountid"/>';
    const replies = [
      await sandbox.get('tasks'),
      await sandbox.get('accounts', { $expand: 'Account_Tasks' }),
      await sandbox.get('accounts', { $filter: 'Account_Tasks/any()' }),
      await sandbox.tryFetch('account', link),
    ];
    expect(replies.map(failure)).toEqual(Array(4).fill([403, '0x80040220']));
    await sandbox.configure({ applicationUser: false });
    expect(failure(await whoAmI())).toEqual([403, '0x80072560']);
  });
});

test('replies carry the service headers, and are compressed only on request', async () => {
  const { headers } = await whoAmI({ 'accept-encoding': 'gzip' });
  expect(Object.fromEntries(headers)).toMatchObject({
    'content-encoding': 'gzip',
    'x-ms-dop-hint': '8',
    'odata-version': '4.0',
    'x-ms-service-request-id': expect.any(String),
  });
  expect((await whoAmI({ 'accept-encoding': 'identity' })).headers.get('content-encoding')).toBeNull();
});

test('an earlier version of the API answers with links of that version', async () => {
  const root = `${sandbox.origin}/api/data/v9.0/`;
  const body = await sandbox.ok(`${root}savedqueries`, {}, 'odata.maxpagesize=1');
  expect(body['@odata.nextLink']).toContain(`${root}savedqueries?`);
});

test.each([
  ['WhoAmI', { method: 'POST' }, 404],
  ['WhoAmI(a=1)', {}, 400],
  ['accounts/$count(1)', {}, 404],
  ['accounts?tag=a', {}, 501],
  ['accounts', { headers: { accept: 'application/json;odata.metadata=full' } }, 501],
  ['accounts', { headers: { prefer: 'respond-async' } }, 501],
])('refuses %s %j with %i', async (path, init, status) => {
  expect((await sandbox.webApi(path, init)).status).toBe(status);
});

describe('service protection', () => {
  test('requests are limited for each user, until Retry-After has passed', async () => {
    const { objectId } = await sandbox.control('POST', 'users', {});
    await sandbox.configure({ protection: { requests: 1, windowSeconds: 1 } });
    await whoAmI();
    const refused = await whoAmI();
    expect(failure(refused)).toEqual([429, '0x80072322']);
    expect((await whoAmI({ CallerObjectId: objectId })).status).toBe(200);
    await sleep(Number(refused.headers.get('retry-after')) * 1000);
    expect((await whoAmI()).status).toBe(200);
  });

  test('so are execution time and requests at once', async () => {
    await sandbox.configure({ latencyMs: 300, protection: { concurrent: 2, executionMs: 400 } });
    const replies = await Promise.all([whoAmI(), whoAmI(), whoAmI()]);
    expect(replies.filter(({ status }) => status !== 200).map(failure)).toEqual([[429, '0x80072326']]);
    expect(failure(await whoAmI())).toEqual([429, '0x80072321']);
    await sandbox.configure({ latencyMs: 0, protection: false });
    expect((await whoAmI()).status).toBe(200);
  });
});

describe('faults', () => {
  const inject = (fault) => sandbox.control('POST', 'faults', fault);

  test('a fault waits for its match, lets some pass, and runs out', async () => {
    await inject({
      match: "name eq 'a'",
      method: 'GET',
      skip: 1,
      times: 2,
      kind: 'status',
      status: 503,
      retryAfter: 7,
    });
    await whoAmI();
    const replies = [];
    for (let n = 0; n < 4; n++) replies.push(await sandbox.get('accounts', { $filter: "name eq 'a'" }));
    expect(replies[1].headers.get('retry-after')).toBe('7');
    const { requests } = await sandbox.control('GET', 'requests');
    expect(pluck(requests, 'status')).toEqual([200, 200, 503, 503, 200]);
  });

  test.each([false, true])('a reset with after=%s does the work only then', async (after) => {
    await inject({ method: 'POST', kind: 'reset', after });
    await expect(sandbox.webApi('accounts', { method: 'POST', body: {} })).rejects.toThrow();
    expect(await sandbox.rows('accounts')).toHaveLength(Number(after));
  });

  test('a reply can be cut, withheld, redirected or rewritten', async () => {
    await inject({ kind: 'truncate' });
    await expect(whoAmI()).rejects.toThrow();
    await inject({ kind: 'hang' });
    await expect(sandbox.webApi('WhoAmI', { signal: AbortSignal.timeout(200) })).rejects.toThrow();
    await inject({ kind: 'html' });
    expect((await whoAmI()).text).toMatch(/^<!DOCTYPE html>/);
    await inject({ kind: 'redirect', location: `${sandbox.origin}/api/data/v9.2/accounts` });
    expect((await whoAmI()).body.value).toEqual([]);
    await inject({ kind: 'body', body: { odd: true } });
    expect((await whoAmI()).body).toEqual({ odd: true });
    await inject({ kind: 'replace', find: 'UserId', replace: 'Other' });
    expect((await whoAmI()).body).toHaveProperty('Other');
    expect(pluck((await sandbox.control('GET', 'requests')).requests, 'aborted').slice(0, 3)).toEqual([
      true,
      true,
      false,
    ]);
  });

  test('a fault can throttle one query and leave the others alone', async () => {
    const message = 'This query cannot be executed because it conflicts with query throttling.';
    await inject({
      kind: 'status',
      match: 'contains(',
      times: 1000,
      status: 429,
      code: '0x80048544',
      message,
      retryAfter: 3,
    });
    const { status, headers, body } = await sandbox.get('accounts', { $filter: "contains(name,'a')" });
    expect([status, headers.get('retry-after'), body.error]).toEqual([429, '3', { code: '0x80048544', message }]);
    expect((await sandbox.get('accounts')).status).toBe(200);
  });

  test('a fault can refuse a create with another 412', async () => {
    await inject({ kind: 'status', method: 'POST', status: 412, code: '0x80060892' });
    expect(failure(await sandbox.webApi('accounts', { method: 'POST', body: {} }))).toEqual([412, '0x80060892']);
    expect(await sandbox.rows('accounts')).toEqual([]);
  });

  test('the token endpoint can fail too', async () => {
    await inject({ match: '/msi/token', kind: 'status', status: 400 });
    expect(await tokenFor(sandbox.origin)).toBeUndefined();
    expect((await sandbox.control('GET', 'requests')).tokenRequests).toBe(1);
  });
});

test('the control API refuses what it does not know', async () => {
  await expect(sandbox.configure({ latency: 1 })).rejects.toThrow('400');
  await expect(sandbox.add('account', [{ name: 'kept?' }, { nme: 'a' }])).rejects.toThrow('400');
  await expect(sandbox.control('POST', 'faults', { kind: 'redirect' })).rejects.toThrow('400');
  expect(await sandbox.rows('accounts')).toEqual([]);
});
