import { gzipSync } from 'node:zlib';
import { failureOf, startServer, useServers } from '../support/harness.js';

const servers = useServers();
const UNUSABLE = { status: 502, code: 'invalid_upstream_reply' };
const ID = '00000000-0000-0000-0000-000000000001';
const ODATA = { table: 'contact', select: 'lastname,annualincome', expand: 'Contact_Tasks' };
const FETCH = '<fetch><entity name="contact"><attribute name="annualincome"/></entity></fetch>';

beforeAll(() => servers.add('contact', [{ contactid: ID, lastname: 'Lyon', annualincome: 5 }]));

/** Twice, because a mismatch is tried again with fresh metadata. */
const answerWith = (fault, match = '/contacts') => servers.fault({ ...fault, match, times: 2 });

test.each([
  ['page', ODATA, '/contacts'],
  ['select', { table: 'contact', id: ID }, '/contacts'],
  ['fetchxml', { fetchXml: FETCH }, '/contacts'],
  ['aggregate', { table: 'contact', measures: 'count' }, '/contacts'],
  ['savedquery', { name: 'Active Contacts' }, '/savedqueries'],
  ['describe', {}, 'EntityDefinitions'],
  ['health', {}, 'WhoAmI'],
])('a web page or a foreign object with status 200 is a 502 from %s', async (endpoint, input, match) => {
  for (const fault of [{ kind: 'html' }, { kind: 'body', body: { maintenance: true } }]) {
    await servers.clearFaults();
    await answerWith(fault, match);
    const reply = await servers.app.post(endpoint, input);
    expect(failureOf(reply)).toMatchObject(UNUSABLE);
    expect(reply.text).not.toContain('<html');
  }
});

const row = { contactid: ID, lastname: 'Lyon', annualincome: 5, Contact_Tasks: [] };

test.each([
  ['text for a number', [{ ...row, annualincome: '5' }], '/value/0/annualincome'],
  ['a number for text', [row, { ...row, lastname: 5 }], '/value/1/lastname'],
  ['no key', [{ ...row, contactid: null }], '/value/0/contactid'],
  ['text for a row', ['Lyon'], '/value/0'],
  ['null for a row', [null], '/value/0'],
  ['an object for the rows', row, '/value'],
  ['text for related rows', [{ ...row, Contact_Tasks: 'none' }], 'Contact_Tasks'],
  ['a wrong related row', [{ ...row, Contact_Tasks: [{ activityid: 1 }] }], '/value/0/Contact_Tasks/0/activityid'],
])('%s is a 502 that names the place, in every format', async (_, value, place) => {
  for (const format of ['json', 'csv', 'raw']) {
    await answerWith({ kind: 'body', body: { value } });
    const reply = await servers.app.post('page', { ...ODATA, format });
    expect(failureOf(reply)).toMatchObject({ ...UNUSABLE, message: expect.stringContaining(place) });
  }
});

test('an unusable table definition is a 502, and is not kept', async () => {
  await servers.fault({ kind: 'replace', match: 'EntityDefinitions', find: '"Attributes"', replace: '"Other"' });
  expect(await servers.error('page', { table: 'account' })).toMatchObject(UNUSABLE);
  expect((await servers.ok('page', { table: 'account' })).value).toEqual([]);
});

test('a body is known to be cut short however it is framed', async () => {
  const whole = Buffer.from(JSON.stringify({ UserId: ID, BusinessUnitId: ID, OrganizationId: ID }));
  const half = whole.subarray(0, 60);
  const json = 'Content-Type: application/json';
  const cuts = {
    chunked: (response) => response.write(half, () => response.destroy()),
    'by length': (response) => response.socket.end(`HTTP/1.1 200 OK\r\nContent-Length: ${whole.length}\r\n\r\n${half}`),
    'by closing': (response) => response.socket.end(`HTTP/1.1 200 OK\r\n${json}\r\nConnection: close\r\n\r\n${half}`),
    'inside gzip': (response) => response.setHeader('content-encoding', 'gzip').end(gzipSync(whole).subarray(0, -12)),
  };
  const answers = [];
  const dataverse = await startServer((_request, response) => answers.shift()(response));
  try {
    const app = await servers.newApp({ DATAVERSE_URL: dataverse.origin });
    for (const [framing, cut] of Object.entries(cuts)) {
      answers.splice(0, 2, cut, (response) => response.end(whole));
      const { status } = await app.get('health');
      expect([framing, status, answers.length]).toEqual([framing, 200, 0]);
    }
  } finally {
    dataverse.stop();
  }
});
