import { writeCursor, readCursor } from '../access/cursors.js';
import { expectSameRows } from '../export/exports.js';
import { folderOf } from '../published/files.js';
import { fetchOf, instant, pluck, times } from '../support/data.js';
import { failureOf, useServers } from '../support/harness.js';
import { download, readCsv } from './read.js';

const ROWS = 60;
const CONTACTS = { table: 'contact', select: 'lastname' };
const QUERIES_DIR = folderOf({
  richest: { query: { ...CONTACTS, orderBy: 'annualincome desc', top: 7 } },
  names: { query: { ...CONTACTS, all: true } },
  later: {
    query: {
      fetchXml: fetchOf('contact', '<attribute name="lastname"/><order attribute="createdon"/>', 'page="2" count="50"'),
    },
  },
});
const servers = useServers({
  appEnv: { QUERIES_DIR },
  async fill({ add, configure }) {
    await configure({ protection: false });
    const contact = (n) => ({ lastname: `n${n}`, jobtitle: `j${n % 7}`, annualincome: n, createdon: instant(n * 60) });
    const ids = await add('contact', times(ROWS, contact));
    await add(
      'task',
      times(90, (n) => ({ subject: `t${n}`, regardingobjectid: ids[n % 40] })),
    );
  },
});
const { ok, rows } = servers;
const JOIN = fetchOf(
  'contact',
  '<attribute name="lastname"/><link-entity name="task" from="regardingobjectid" to="contactid" link-type="outer"><attribute name="subject"/></link-entity>',
);

test.each([
  ['page', CONTACTS, true],
  ['page', { ...CONTACTS, format: 'raw' }, true],
  ['page', { url: 'contacts?$select=lastname&$filter=annualincome gt 9' }, true],
  ['expand', { ...CONTACTS, expand: 'Contact_Tasks($select=subject)' }, true],
  ['fetchxml', { fetchXml: JOIN }, true],
  ['page', { ...CONTACTS, orderBy: 'jobtitle desc' }, false],
  ['page', { ...CONTACTS, top: 23 }, false],
  ['savedquery', { name: 'Active Contacts' }, false],
  ['aggregate', { table: 'contact', measures: 'count', groupBy: 'lastname' }, false],
])('all of %s %j is what its pages hold, in parts: %s', async (endpoint, input, isInParts) => {
  const paged = { ...input, pageSize: 5, count: true };
  const pages = await servers.pages(endpoint, paged);
  const whole = await ok(endpoint, { ...paged, all: true, explain: true });
  expect([whole.cursor, whole.nextLink, whole.count]).toEqual([undefined, undefined, pages[0].count]);
  const expected = pluck(pages, 'value').flat();
  if (isInParts) expectSameRows(whole.value, expected);
  else expect(whole.value).toEqual(expected);
  const ofRange = ({ url }) =>
    url.includes('lastname') && /contactid(" operator="| )(ge|lt)/.test(decodeURIComponent(url));
  expect(whole.requests.some(ofRange)).toBe(isInParts);
});

test.each(['json', 'csv', 'xlsx', 'html'])('a small result as %s costs one request', async (format) => {
  const ask = () => download(servers.app, 'page', { ...CONTACTS, all: true, format });
  await ask();
  await ask();
  await servers.clearTraffic();
  await ask();
  expect((await servers.traffic()).requests).toHaveLength(1);
});

test('CSV has one header, every row and no link', async () => {
  const { text, headers } = await download(servers.app, 'page', { ...CONTACTS, all: true, format: 'csv', pageSize: 5 });
  const [header, ...lines] = readCsv(text);
  expect([header, headers.get('link')]).toEqual([['contactid', 'lastname'], null]);
  expect(pluck(lines, 1).sort()).toEqual(times(ROWS, (n) => `n${n}`).sort());
});

test('beside a cursor it gives the rest, and the whole of a part', async () => {
  const first = await ok('page', { ...CONTACTS, pageSize: 5 });
  const rest = await ok('page', { cursor: first.cursor, all: true, count: true });
  expect([[...first.value, ...rest.value], rest.count]).toEqual([await rows('page', CONTACTS), ROWS]);
  const parts = (await ok('split', { ...CONTACTS, parts: 3, pageSize: 4, all: true })).value;
  const replies = await Promise.all(parts.map(({ cursor }) => ok('split', { cursor })));
  expectSameRows(pluck(replies, 'value').flat(), await rows('page', CONTACTS));
});

test.each([
  { kind: 'status', status: 500 },
  { kind: 'status', status: 403 },
  { kind: 'truncate' },
  { kind: 'html' },
  { kind: 'body', body: {} },
])('under the fault %j, at any request, it is whole or an error', async (fault) => {
  const expected = await rows('page', CONTACTS);
  for (const skip of [0, 1, 4, 9, 14, 20]) {
    await servers.fault({ ...fault, match: 'contacts', skip });
    const reply = await servers.app.post('page', { ...CONTACTS, all: true, pageSize: 5 });
    if (reply.status === 200) expectSameRows(reply.body.value, expected);
    else
      expect(reply.body).toEqual({ error: expect.objectContaining({ code: expect.not.stringMatching('internal') }) });
    await servers.clearFaults();
  }
});

test('past the budget it is an error whose hint is the export call', async () => {
  const app = await servers.newApp({ REQUEST_TIMEOUT_SECONDS: 1 });
  await app.post('page', CONTACTS);
  await servers.fault({ kind: 'hang', match: 'skiptoken', times: 10 });
  const input = { ...CONTACTS, orderBy: 'lastname', pageSize: 5 };
  const { status, hint } = failureOf(await app.post('page', { ...input, all: true }));
  const [, address, json] = /POST (\S+) with (.*)/.exec(hint);
  expect([status, address, JSON.parse(json)]).toEqual([504, `${app.api}/export`, { ...input, format: 'jsonl' }]);
});

describe('of a published query', () => {
  const names = async (...call) => pluck((await ok(...call)).value, 'lastname');

  test("it stays within the file's top and start", async () => {
    expect(await names('q-richest', { all: true, pageSize: 2, top: 50 })).toEqual(times(7, (n) => `n${59 - n}`));
    expect(await names('q-later', { all: true, pageSize: 3 })).toEqual(times(10, (n) => `n${50 + n}`));
    const run = readCursor((await ok('q-richest', { pageSize: 2 })).cursor);
    for (const edit of [
      { position: undefined, delivered: 0 },
      { position: { offset: 5 }, delivered: 0 },
    ]) {
      const found = await names('q-richest', { cursor: writeCursor({ ...run, ...edit }), all: true });
      expect(found.at(-1)).toBe('n53');
    }
  });

  test('raw rows hold only its columns, in parts too', async () => {
    const { value } = await ok('q-names', { format: 'raw', pageSize: 5 });
    expect(value).toHaveLength(ROWS);
    expect(new Set(value.flatMap(Object.keys))).toEqual(new Set(['@odata.etag', 'contactid', 'lastname']));
  });

  test('its caller can still ask for pages', async () => {
    expect(await servers.pages('q-names', { all: false, pageSize: 25 })).toHaveLength(3);
  });
});

test.each(['listrows', 'changes'])('%s does not take it', async (endpoint) => {
  expect((await servers.error(endpoint, { table: 'contact', all: true })).code).toBe('invalid_input');
});
