import { beforeEach, describe, expect, test } from '@jest/globals';
import { createHash } from 'node:crypto';
import { fetchOf, guid, instant, pluck, times } from '../support/data.js';
import { queriesOf, useServers } from '../support/harness.js';

const servers = useServers();

const contacts = { table: 'contact', select: 'numberofchildren' };
const addAt = (seconds) =>
  servers.add(
    'contact',
    seconds.map((second, n) => ({ createdon: instant(second), numberofchildren: n })),
  );
const sizesOf = (parts) => parts.map(({ length }) => length);
const numbersIn = (parts) => pluck(parts.flat(), 'numberofchildren').sort((a, b) => a - b);

/** The rows of each part, read as a flow would: by GET, from link to link. */
async function readParts(input) {
  const readPart = async (link) => {
    expect(link.startsWith(`${servers.app.api}/split?cursor=`)).toBe(true);
    const { status, body } = await servers.app.request(link);
    expect(status).toBe(200);
    return [...body.value, ...(body.nextLink ? await readPart(body.nextLink) : [])];
  };
  return Promise.all((await servers.ok('split', input)).value.map(({ link }) => readPart(link)));
}

beforeEach(() => servers.reset());

const crowd = (size, second) => times(size, () => second);
const run = (size, from) => times(size, (n) => from + n);

describe.each([
  ['counted whole', 50_000, {}],
  ['counted by ranges', 15, {}],
  ['scanned', 50_000, { filter: 'Contact_Tasks/all(t:t/statecode eq 0)' }],
])('rows %s', (_, aggregateLimit, filter) => {
  test.each([
    ['evenly spread', run(100, 0), 4, [25, 25, 25, 25]],
    ['nearly all in the last minutes of ten years', [0, 1e8, 2e8, ...run(97, 3e8)], 4, [25, 25, 25, 25]],
    ['half in one early second', [0, ...crowd(51, 1), ...run(48, 2)], 2, [52, 48]],
    ['half in one late second', [...run(48, 0), ...crowd(51, 50), 51], 2, [48, 52]],
    ['most in one second', [...run(10, 0), ...crowd(80, 10), ...run(10, 11)], 4, [10, 80, 10]],
    ['all in one second', crowd(20, 0), 4, [20]],
    ['fewer than the parts', run(3, 0), 10, [1, 1, 1]],
    ['none', [], 4, [0]],
  ])('%s: each is in one part, and the parts are as even as can be', async (_, seconds, parts, sizes) => {
    await servers.configure({ aggregateLimit });
    await addAt(seconds);
    const rows = await readParts({ ...contacts, ...filter, parts, pageSize: 30 });
    expect(numbersIn(rows)).toEqual(run(seconds.length, 0));
    expect(sizesOf(rows)).toEqual(sizes);
  });
});

test('a part keeps the filter, params and sort, and counts its own rows', async () => {
  await addAt(run(20, 0));
  const input = {
    ...contacts,
    filter: 'numberofchildren lt @n or numberofchildren gt 15',
    params: { n: 4 },
    orderBy: 'numberofchildren desc',
    parts: 2,
  };
  const parts = await readParts({ ...input, pageSize: 3 });
  expect(parts.map((rows) => pluck(rows, 'numberofchildren'))).toEqual([
    [3, 2, 1, 0],
    [19, 18, 17, 16],
  ]);
  const [{ cursor }] = (await servers.ok('split', { ...input, top: null, count: true, pageSize: 1 })).value;
  expect((await servers.ok('split', { cursor })).count).toBe(4);
});

test('FetchXML is cut by its joined rows', async () => {
  await servers.add(
    'account',
    times(7, (n) => ({ accountid: guid(n), createdon: instant(n) })),
  );
  await servers.add(
    'contact',
    [...crowd(6, 0), ...run(6, 1)].map((n, index) => ({ parentcustomerid: guid(n), numberofchildren: index })),
  );
  const fetchXml = fetchOf(
    'account',
    `<attribute name="name"/>
     <filter type="or"><condition attribute="name" operator="null"/><condition attribute="name" operator="eq" value="x"/></filter>
     <link-entity name="contact" from="parentcustomerid" to="accountid"><attribute name="numberofchildren" alias="numberofchildren"/></link-entity>`,
  );
  const parts = await readParts({ fetchXml, parts: 2, pageSize: 4 });
  expect(numbersIn(parts)).toEqual(run(12, 0));
  expect(sizesOf(parts)).toEqual([6, 6]);
});

test('rows added after the split, however dated, fall in exactly one part', async () => {
  await addAt(run(6, 0));
  const { value } = await servers.ok('split', { ...contacts, parts: 3 });
  await addAt([-1000, 1000]);
  expect(sizesOf(await Promise.all(value.map(({ cursor }) => servers.rows('split', { cursor }))))).toEqual([3, 2, 3]);
});

test('a table without createdon is one part', async () => {
  await servers.add(
    'sbx_specimen_contact',
    times(4, (n) => ({ contactid: guid(n), sbx_specimenid: guid(n) })),
  );
  expect(sizesOf(await readParts({ table: 'sbx_specimen_contact', parts: 2 }))).toEqual([4]);
});

// The sandbox dates every row, so only the requests can show this.
test.each([
  ['OData', contacts, 'createdon eq null'],
  [
    'FetchXML',
    { fetchXml: fetchOf('contact', '<attribute name="lastname"/>') },
    'attribute="createdon" operator="null"',
  ],
])('in %s, the first part alone asks for rows with no createdon', async (_, input, condition) => {
  await addAt(run(6, 0));
  const { value } = await servers.ok('split', { ...input, parts: 3 });
  const pages = await Promise.all(value.map(({ cursor }) => servers.ok('split', { cursor, explain: true })));
  expect(pages.map((page) => queriesOf(page)[0].includes(condition))).toEqual([true, false, false]);
});

test('a part whose link would be too long is read by its cursor', async () => {
  await addAt(run(4, 0));
  const names = times(300, (n) => createHash('md5').update(String(n)).digest('hex'));
  const { value } = await servers.ok('split', {
    ...contacts,
    filter: 'lastname not in @names',
    params: { names },
    parts: 2,
  });
  expect((await servers.app.request(value[0].link)).body.error.hint).toContain('POST');
  expect(sizesOf(await Promise.all(value.map(({ cursor }) => servers.rows('split', { cursor }))))).toEqual([2, 2]);
});

const withAttributes = (attributes) => ({ fetchXml: fetchOf('contact', '<attribute name="lastname"/>', attributes) });

test.each([
  ['top', { ...contacts, top: 5 }],
  ['top', withAttributes('top="5"')],
  ['distinct', withAttributes('distinct="true"')],
  ['page number', withAttributes('page="2" count="5"')],
  [
    'aggregate',
    { fetchXml: fetchOf('contact', '<attribute name="contactid" alias="n" aggregate="count"/>', 'aggregate="true"') },
  ],
  ['id', { ...contacts, id: guid(1) }],
  ['parts', { ...contacts, parts: 0 }],
  ['parts', { ...contacts, parts: 101 }],
  ['table', { ...contacts, ...withAttributes('') }],
])('a query that cannot be split is refused, naming its %s', async (obstacle, input) => {
  const { status, body } = await servers.app.post('split', { parts: 2, ...input });
  expect([status, body.error.code]).toEqual([400, 'invalid_input']);
  expect(body.error.message).toContain(obstacle);
});
