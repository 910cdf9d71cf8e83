import { gzipSync } from 'node:zlib';
import { failureOf, rowsOf, startServer, useServers } from '../support/harness.js';

const servers = useServers({ nodeArgs: ['--max-old-space-size=256'] });
const MIB = 1024 * 1024;
const ID = '00000000-0000-0000-0000-000000000001';
const TOO_LARGE = { status: 413, code: 'too_large', message: expect.stringContaining('48 MB') };
let dataverse, app, answer;

// The sandbox would take seconds to make such replies, so this server sends them, and asks it only for metadata.
beforeAll(async () => {
  dataverse = await startServer(async ({ url }, response) => {
    // The look past a full page of FetchXML.
    if (url.includes('count=%221%22')) return response.end('{"value":[]}');
    if (!url.includes('EntityDefinitions')) return answer(response);
    response.end((await servers.sandbox.webApi(url.replace('/api/data/v9.2/', ''))).text);
  });
  app = await servers.newApp({ DATAVERSE_URL: dataverse.origin });
});
afterAll(() => dataverse.stop());

const ask = () => app.get('page', { table: 'contact' });

describe('a quarter of a million related rows, just under the limit,', () => {
  const task = {
    activityid: ID,
    // The euro sign makes V8 spend two bytes on each character.
    subject: '€'.padEnd(19, 'x'),
    createdon: '2020-01-01T00:00:00Z',
    'createdon@OData.Community.Display.V1.FormattedValue': '1/1/2020 12:00 AM',
  };
  const contact = JSON.stringify({ contactid: ID, Contact_Tasks: Array(50).fill(task) });

  // With an app of its own, since failing here means running out of memory.
  async function statusesOf(formats) {
    const page = Buffer.from(`{"value":[${Array(5000).fill(contact)}]}`);
    expect(Math.round(page.length / MIB)).toBe(47);
    answer = (response) => response.end(page);
    const { api, stop } = await servers.newApp({ DATAVERSE_URL: dataverse.origin });
    const statusOf = async (format) => {
      const query = `table=contact&expand=Contact_Tasks($select=subject,createdon)&format=${format}`;
      const response = await fetch(`${api}/page?${query}`);
      await response.body.cancel();
      return response.status;
    };
    return Promise.all(formats.map(statusOf)).finally(stop);
  }

  test('fit a 256 MB heap for two callers at once, as JSON and as CSV', async () => {
    expect(await statusesOf(['json', 'csv'])).toEqual([200, 200]);
  }, 120_000);
});

test('a reply that never ends is a 413', async () => {
  const chunk = Buffer.alloc(MIB, ' ');
  answer = (response) => response.on('drain', () => response.write(chunk)).write(chunk);
  expect(failureOf(await ask())).toMatchObject(TOO_LARGE);
});

test('a small reply that inflates to 500 MB is a 413', async () => {
  const packed = Buffer.concat(Array(500).fill(gzipSync(Buffer.alloc(MIB, ' '))));
  answer = (response) => response.setHeader('content-encoding', 'gzip').end(packed);
  expect(failureOf(await ask())).toMatchObject(TOO_LARGE);
});

test('rows that pass the limit only once their empty columns are filled in are a 413', async () => {
  const columns = Array.from(
    { length: 200 },
    (_, index) => `<attribute name="fullname" alias="${'a'.repeat(60)}${index}"/>`,
  );
  answer = (response) => response.end(JSON.stringify({ value: Array(5000).fill({ contactid: ID }) }));
  const fetchXml = `<fetch><entity name="contact">${columns.join('')}</entity></fetch>`;
  expect(failureOf(await app.post('fetchxml', { fetchXml }))).toMatchObject(TOO_LARGE);
});

test.each([
  ['json', 413],
  ['csv', 200],
  ['raw', 200],
])('350 empty lookups on 5,000 rows as %s are a %i, within the heap', async (format, status) => {
  const columns = Array.from({ length: 350 }, (_, index) => `<attribute name="parentcustomerid" alias="a${index}"/>`);
  answer = (response) => response.end(JSON.stringify({ value: Array(5000).fill({ contactid: ID }) }));
  const fetchXml = `<fetch><entity name="contact">${columns.join('')}</entity></fetch>`;
  expect((await app.post('fetchxml', { fetchXml, format })).status).toBe(status);
});

test('the app answers as usual afterwards', async () => {
  answer = (response) => response.end(JSON.stringify({ value: [{ contactid: ID }] }));
  expect(rowsOf(await ask())).toHaveLength(1);
});
