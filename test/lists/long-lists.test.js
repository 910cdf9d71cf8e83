import { createHash } from 'node:crypto';
import { readCursor, writeCursor } from '../access/cursors.js';
import { folderOf } from '../published/files.js';
import { fetchOf, pluck, times } from '../support/data.js';
import { useServers } from '../support/harness.js';

const keyOf = (n) =>
  createHash('md5')
    .update(String(n))
    .digest('hex')
    .replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
const keys = (count) => times(count, keyOf);
/** Rows lie in the first batch, in a middle one and in the last. */
const PRESENT = [0, 1, 2, 5_000, 9_998, 9_999];
const CONTACTS = { table: 'contact', select: 'numberofchildren', filter: 'contactid in @ids' };
const among = (count) => ({ ...CONTACTS, params: { ids: keys(count) } });
const numbersIn = (rows) => pluck(rows, 'numberofchildren').sort((a, b) => a - b);
const IN_IDS = '<condition attribute="contactid" operator="in" value="@ids"/>';

const servers = useServers({
  appEnv: { QUERIES_DIR: folderOf({ some: { query: CONTACTS, params: { ids: { type: 'array' } } } }) },
  async fill({ add, configure }) {
    await configure({ protection: false });
    await add(
      'contact',
      [...PRESENT, 19_999].map((n) => ({ contactid: keyOf(n), numberofchildren: n })),
    );
  },
});

test.each([
  ['filter', { ...among(10_000), all: true }],
  ['q-some', { params: among(10_000).params }],
  ['listrows', among(10_000)],
  [
    'fetchxml',
    {
      fetchXml: fetchOf('contact', `<attribute name="numberofchildren"/><filter>${IN_IDS}</filter>`),
      params: { ids: keys(10_000) },
    },
  ],
])('10,000 ids are one call of %s, in at most 15 requests', async (endpoint, input) => {
  await servers.ok('page', { table: 'contact' });
  await servers.clearTraffic();
  const { value, cursor } = await servers.ok(endpoint, input);
  expect([numbersIn(value), cursor]).toEqual([PRESENT, undefined]);
  expect((await servers.traffic()).requests.length).toBeLessThanOrEqual(15);
});

test('20,000 ids come by pages, and only the last has no cursor', async () => {
  const pages = await servers.pages('filter', { ...among(20_000), pageSize: 2, count: true });
  expect(pages.map(({ value, count }) => [value.length, count])).toEqual([2, 2, 2, 1].map((size) => [size, 7]));
  expect(numbersIn(pluck(pages, 'value').flat())).toEqual([...PRESENT, 19_999]);
});

test('a list is totalled, and is one part of a split', async () => {
  const { select: _, ...input } = among(10_000);
  const { value } = await servers.ok('aggregate', { ...input, measures: 'count, sum(numberofchildren) as total' });
  expect(value).toMatchObject([{ count: 6, total: 25_000 }]);
  const parts = (await servers.ok('split', { ...among(10_000), parts: 4 })).value;
  expect(parts).toHaveLength(1);
  expect(numbersIn(await servers.rows('split', { cursor: parts[0].cursor }))).toEqual(PRESENT);
});

test('a cursor keeps its batch, which has to be the same in every release', async () => {
  const { cursor } = await servers.ok('filter', { ...among(10_000), pageSize: 3 });
  const run = readCursor(cursor);
  expect(run.position).toEqual({ batch: 4 });
  const past = writeCursor({ ...run, position: { batch: 9 } });
  expect((await servers.error('filter', { cursor: past })).code).toBe('invalid_cursor');
});

const fetching = (inner, attributes) => ['fetchxml', { fetchXml: fetchOf('contact', inner, attributes) }];
const filtering = (filter, more) => ['filter', { table: 'contact', filter, ...more }];

test.each([
  [...filtering('contactid in @ids', { orderBy: 'lastname' }), 'A sort'],
  [...filtering("contactid in @ids or lastname eq 'a'"), 'not under or'],
  [...filtering('not (contactid in @ids)'), 'not under or, not'],
  [...filtering('Contact_Tasks/any(t: t/activityid in @ids)'), 'a lambda'],
  [...filtering('statecode eq 0', { expand: 'Contact_Tasks($filter=activityid in @ids)' }), 'an expansion'],
  ['filter', { table: 'sbx_reading', filter: 'sbx_readingid in @ids' }, 'kind of table'],
  [...fetching(`<order attribute="lastname"/><filter>${IN_IDS}</filter>`), 'A sort'],
  [...fetching(`<filter>${IN_IDS}</filter>`, 'page="2" count="1"'), 'A page number'],
  [
    ...fetching(`<filter type="or">${IN_IDS}<condition attribute="lastname" operator="null"/></filter>`),
    'not under or',
  ],
  [
    ...fetching(
      `<link-entity name="contact" from="contactid" to="contactid" link-type="outer"><filter>${IN_IDS}</filter></link-entity>`,
    ),
    'an outer link',
  ],
])('%s %j cannot be exact, and says why', async (endpoint, input, why) => {
  expect(await servers.error(endpoint, { ...input, params: { ids: keys(2_000) } })).toMatchObject({
    status: 400,
    message: expect.stringMatching(new RegExp(`^A list of 2,000 values .*${why}`)),
  });
});

test('a list that fits one request can still be sorted', async () => {
  const rows = await servers.rows('filter', { ...among(1_400), orderBy: 'numberofchildren desc' });
  expect(pluck(rows, 'numberofchildren')).toEqual([2, 1, 0]);
});
