import { beforeAll, expect, test } from '@jest/globals';
import { createHash } from 'node:crypto';
import { fetchOf, instant, pluck, times } from '../support/data.js';
import { unthrottled, useServers } from '../support/harness.js';

const servers = useServers({ fill: unthrottled });

/** Keys that do not compress. */
const keys = (count) =>
  times(count, (n) =>
    createHash('md5')
      .update(String(n))
      .digest('hex')
      .replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'),
  );
const among = (count) => ({ table: 'contact', filter: 'contactid in @ids', params: { ids: keys(count) } });
const idsIn = (pages) => pages.flatMap(({ value }) => pluck(value, 'contactid')).sort();

async function partSizes(input) {
  const { value } = await servers.ok('split', { ...input, parts: 2 });
  return pluck(await Promise.all(value.map(({ cursor }) => servers.rows('split', { cursor }))), 'length');
}

beforeAll(() =>
  servers.add(
    'contact',
    keys(5).map((contactid, n) => ({ contactid, numberofchildren: n, createdon: instant(n) })),
  ),
);

test('a query too long for a URL goes through $batch, page after page', async () => {
  const pages = await servers.pages('filter', { ...among(1000), pageSize: 2, explain: true });
  expect(idsIn(pages)).toEqual(keys(5).sort());
  for (const { requests } of pages)
    expect(requests).toMatchObject([{ method: 'POST', url: expect.stringMatching(/\$batch$/) }]);
  expect([400, 414]).toContain((await servers.sandbox.webApi(pages[0].requests[0].batchedUrl)).status);
});

test('so does FetchXML', async () => {
  const values = keys(700).map((id) => `<value>${id}</value>`);
  const fetchXml = fetchOf(
    'contact',
    `<attribute name="lastname"/><filter><condition attribute="contactid" operator="in">${values.join('')}</condition></filter>`,
  );
  const pages = await servers.pages('fetchxml', { fetchXml, pageSize: 2, explain: true });
  expect(idsIn(pages)).toEqual(keys(5).sort());
  expect(pages.map(({ requests }) => requests[0].method)).toEqual(['POST', 'POST', 'POST']);
});

test('one too long for $batch is a 413 with its size and the limit', async () => {
  const filter = `lastname eq '${'x'.repeat(70_000)}'`;
  const { status, body } = await servers.app.post('filter', { table: 'contact', filter });
  expect([status, body.error.code]).toEqual([413, 'too_large']);
  expect(body.error.message).toMatch(/\d\d,\d{3} characters.*65,536/);
});

test.each([
  ['a list that is too long as FetchXML', among(1300), [2, 3]],
  ['500 conditions', { table: 'contact', filter: times(500, (n) => `numberofchildren eq ${n}`).join(' or ') }, [5]],
])('a filter that can be read can be totalled and split: %s', async (_, input, sizes) => {
  await servers.configure({ aggregateLimit: 2 });
  expect((await servers.ok('filter', input)).value).toHaveLength(5);
  const { value } = await servers.ok('aggregate', { ...input, measures: 'count,sum(numberofchildren) as total' });
  expect(value).toMatchObject([{ count: 5, total: 10 }]);
  expect(await partSizes(input)).toEqual(sizes);
});

test('FetchXML with no room for a range is counted by a scan, and is one part', async () => {
  await servers.configure({ aggregateLimit: 2 });
  const conditions = times(500, (n) => `<condition attribute="numberofchildren" operator="eq" value="${n}"/>`);
  const fetchXml = fetchOf('contact', `<attribute name="lastname"/><filter type="or">${conditions.join('')}</filter>`);
  const counting = fetchXml
    .replace('<fetch', '<fetch aggregate="true"')
    .replace('"lastname"', '"contactid" alias="n" aggregate="count"');
  expect(await servers.rows('fetchxml', { fetchXml: counting })).toMatchObject([{ n: 5 }]);
  expect(await partSizes({ fetchXml })).toEqual([5]);
});

test('a cursor too long for a link gives a link that fails loudly, and works by POST', async () => {
  const { nextLink, cursor } = await servers.ok('filter', { ...among(300), pageSize: 3 });
  expect(cursor.length).toBeGreaterThan(4096);
  expect(nextLink.length).toBeLessThan(100);
  const { status, body } = await servers.app.request(nextLink);
  expect([status, body.error.code]).toEqual([400, 'invalid_cursor']);
  expect(body.error.hint).toContain('POST');
  expect((await servers.ok('filter', { cursor })).value).toHaveLength(2);
});
