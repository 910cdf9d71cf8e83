import { beforeEach, describe, expect, test } from '@jest/globals';
import { createHash } from 'node:crypto';
import { fetchOf, guid, instant, pluck, times } from '../support/data.js';
import { useServers } from '../support/harness.js';
import { KEYS } from './keys.js';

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
    ['created one by one', run(100, 0), 'sequential', 4, [25, 25, 25, 25]],
    ['nearly all from the last minutes of ten years', [0, 1e8, ...run(98, 3e8)], 'sequential', 4, [25, 25, 25, 25]],
    ['all from one second', crowd(100, 0), 'sequential', 4, [25, 25, 25, 25]],
    ['with keys in clusters', crowd(100, 0), 'clustered', 4, [25, 25, 25, 25]],
    ['with random keys', crowd(100, 0), 'random', 3, [33, 33, 34]],
    ['fewer than the parts', run(3, 0), 'random', 10, [1, 1, 1]],
    ['none', [], 'random', 4, [0]],
  ])('%s: each is in one part, and the parts are even', async (_, seconds, keys, parts, sizes) => {
    await servers.configure({ aggregateLimit });
    await servers.add(
      'contact',
      seconds.map((second, n) => ({ contactid: KEYS[keys](n), createdon: instant(second), numberofchildren: n })),
    );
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
    times(7, (n) => ({ accountid: guid(n + 1), createdon: instant(n) })),
  );
  await servers.add(
    'contact',
    [...crowd(6, 0), ...run(6, 1)].map((n, index) => ({ parentcustomerid: guid(n + 1), numberofchildren: index })),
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

test('rows added after the split, whatever their keys, fall in exactly one part', async () => {
  await addAt(run(6, 0));
  const { value } = await servers.ok('split', { ...contacts, parts: 3 });
  await servers.add('contact', [{ contactid: guid(1) }, { contactid: 'ffffffff-ffff-ffff-ffff-ffffffffffff' }]);
  expect(sizesOf(await Promise.all(value.map(({ cursor }) => servers.rows('split', { cursor }))))).toEqual([3, 2, 3]);
});

test('a table without createdon is split too', async () => {
  await servers.add(
    'sbx_specimen_contact',
    times(4, (n) => ({ contactid: guid(n), sbx_specimenid: guid(n) })),
  );
  expect(sizesOf(await readParts({ table: 'sbx_specimen_contact', parts: 2 }))).toEqual([2, 2]);
});

// Each is a split in three of the rows created in seconds 0 to 5, as it was when ranges were of createdon. Never change them.
const DATE_RANGES = {
  OData: [
    'AXicFcw9DsMgDAbQu3wzkQyjr9FO3fhxUlRqIuosjbh7FOnN78SnagGjl2gRDlX3w8AnLKYmYOSuFrPB4SdNsoGhxzfJ6Gt-11aGKBz2uMmj_gXsp8OIusmdJFn7uJdAgRbyC_knEd_CC3NeiLcoIg',
    'AXicbcwxDsMgEAXRu_waS4BS7TWSyt2CFwcFg0XWTSzubrmPNN2T5sQn1wWEtrAyDHLdDwWdUA5FQIitKkeFwVeKRAWhHluQ3lJ857J0qTDYeZVn_gnIDYPOdZV7knrbQPDW28m6ybqXtXTnZxgESa3LX3_MGOMCk5cu6g',
    'AXicFcwxDoMwDAXQu_w5SA7q5Gu0UzcTDI0aHJSapSh3R0hvfie-2WYw6iwuCMi2Hw4-4TIVBSNVc0mOgJ8WTQ6GHdukrS7pk8vc1BCwy6rP_Fdw7AFNbNU7WVrdwBhppIHiQPFFxLfHG71fMT8nZQ',
  ],
  FetchXML: [
    'AXicNY1BCoMwFESvUmatGF2GNJdoF0XcxPjVUPOV8IW24t2LlcIshnnMzIZn4A4aPYkfX3FChsDLKtDbmT3iBA3z89YQS5D3hV2kawM_szgvDaxxIim0q9Cf8RpbSnPvxzB1ibhBYU1x9q0pzj1kWNxAt_Ah6HLPkBwPdHy31M-JoFGpSuWqzFV5V0ofqmrs-xdPLT0-',
    'AXicbY3BCoMwGINfZeSsWGWn0vUltsMQL7X-apltpfzCNvHdx5TdBjmEfCRZ8XChg0RPbMenn5DBhXlhyPXI7n6ChNq9VhTY8esUjKdLAxsDG8sNtDLMybUL04-FxbeUYm9HN3WJQoNCq-Loa1Uce8gwm4Gu7k2Q5ZYhmTDQ_p2ih0QlKpGLMhflTQj5VVUjQ0t9TPSXn2ts2wfTc0QG',
    'AXicNY1BCoMwFESvUmatGKWrkOYS7aIUNzF-NdR8JXyhrXj3UqUwi2EeM7PiGbiFRkfih1cckSHwvAj0emT3OELD7N4aYgnyPrGLdKnhJxbnpYY1TiSFZhH6M15iQ2nq_BDGNhHXKKwpjr41xbGHDLPr6Ro-BF1uGZLjnvbvNEVoVKpSuSpzVd6U0j-dH9i2L81uPIE',
  ],
};

test.each(Object.entries(DATE_RANGES))('%s cursors that hold dates read on, undated rows too', async (_, cursors) => {
  await addAt(run(6, 0));
  await servers.add('contact', [{ createdon: null, numberofchildren: 6 }]);
  const parts = await Promise.all(cursors.map((cursor) => servers.rows('split', { cursor })));
  expect(parts.map((rows) => numbersIn([rows]))).toEqual([
    [0, 1, 6],
    [2, 3],
    [4, 5],
  ]);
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
