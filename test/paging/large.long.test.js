import { beforeAll, describe, expect, jest, test } from '@jest/globals';
import { fetchOf, pluck, sum } from '../support/data.js';
import { ANNOTATED, direct } from '../support/direct.js';
import { unthrottled, useServers } from '../support/harness.js';

const ROWS = 120_000;
const servers = useServers({ sandboxEnv: { SANDBOX_ROWS: ROWS }, fill: unthrottled });
jest.setTimeout(120_000);

const distinctIn = (rows, key) => new Set(pluck(rows, key)).size;
const requestCounts = (pages) => pages.map(({ requests }) => requests.length);
const before = (id) => `<filter><condition attribute="contactid" operator="lt" value="${id}"/></filter>`;

let pages, contacts;
const incomesInCents = () =>
  contacts.flatMap(({ annualincome }) => (annualincome === null ? [] : Math.round(annualincome * 100)));

beforeAll(async () => {
  pages = await servers.pages('page', {
    table: 'contact',
    select: 'annualincome,emailaddress1',
    count: true,
    explain: true,
  });
  contacts = pages.flatMap(({ value }) => value);
});

test('Dataverse alone counts to 5,000 and refuses to add up', async () => {
  const counted = await servers.sandbox.webApi('contacts?$select=contactid&$count=true', {
    headers: { prefer: 'odata.maxpagesize=1' },
  });
  expect(counted.body['@odata.count']).toBe(5000);
  const added = await servers.sandbox.webApi('contacts?$apply=aggregate(annualincome with sum as total)');
  expect(added.body.error.code.toLowerCase()).toBe('0x8004e023');
});

test('OData pages out every row, with a count that is worked out once', () => {
  expect([contacts.length, distinctIn(contacts, 'contactid')]).toEqual([ROWS, ROWS]);
  expect(new Set(pluck(pages, 'count'))).toEqual(new Set([ROWS]));
  expect(requestCounts(pages)).toEqual([13, ...Array(23).fill(1)]);
});

test('so does FetchXML', async () => {
  const all = await servers.pages('fetchxml', {
    fetchXml: fetchOf('contact', '<attribute name="contactid"/>'),
    count: true,
    explain: true,
  });
  const rows = all.flatMap(({ value }) => value);
  expect([rows.length, distinctIn(rows, 'contactid')]).toEqual([ROWS, ROWS]);
  expect(new Set(pluck(all, 'count'))).toEqual(new Set([ROWS]));
  // The last page is full and has no flag, so the app looks past it.
  expect(requestCounts(all)).toEqual([13, ...Array(22).fill(1), 2]);
});

test('the count, sum and average are exact', async () => {
  const cents = incomesInCents();
  const [total, count] = [BigInt(sum(cents)), BigInt(cents.length)];
  const meanInTenthPlaces = (total * 200_000_000n + count) / (2n * count);
  const { text, body } = await servers.app.post('aggregate', {
    table: 'contact',
    measures: 'count,sum(annualincome),avg(annualincome)',
  });
  expect(body.value).toMatchObject([{ count: ROWS, sum_annualincome: sum(cents) / 100 }]);
  const [, whole, fraction] = /"avg_annualincome":(\d+)\.(\d+)/.exec(text);
  expect(BigInt(whole + fraction.padEnd(10, '0'))).toBe(meanInTenthPlaces);
});

test('so are a FetchXML aggregate and the count of a view', async () => {
  const measure = (name) => `<attribute name="annualincome" alias="${name}" aggregate="${name}"/>`;
  const fetchXml = fetchOf('contact', ['count', 'sum', 'avg'].map(measure).join(''), 'aggregate="true"');
  const [totals] = await servers.rows('fetchxml', { fetchXml });
  const cents = incomesInCents();
  expect(totals).toMatchObject({
    count: ROWS,
    sum: sum(cents) / 100,
    avg: expect.closeTo(sum(cents) / 100 / cents.length, 8),
  });

  const view = {
    name: 'All',
    returnedtypecode: 'contact',
    querytype: 0,
    fetchxml: fetchOf('contact', '<attribute name="lastname"/>'),
  };
  const [id] = await servers.add('userquery', [view]);
  expect((await servers.ok('userquery', { id, count: true, top: 1 })).count).toBe(ROWS);
});

test.each([
  ['at the edge of a range that it has counted', 2, 12],
  ['inside those ranges', 3, 14],
])('split cuts even parts %s', async (_, parts, requestCount) => {
  const { value, requests } = await servers.ok('split', {
    table: 'contact',
    parts,
    count: true,
    pageSize: 1,
    explain: true,
  });
  const counts = pluck(await Promise.all(value.map(({ cursor }) => servers.ok('split', { cursor }))), 'count');
  expect(sum(counts)).toBe(ROWS);
  expect(counts.map((count) => Math.round(count / 1000))).toEqual(Array(parts).fill(ROWS / 1000 / parts));
  expect(requests).toHaveLength(requestCount);
});

describe('a sort that is paged by number', () => {
  const byChoice = (filter, paging) =>
    fetchOf('contact', `<attribute name="contactid"/><order attribute="familystatuscode"/>${filter}`, paging);

  test('fails clearly past row 50,000 instead of ending early', async () => {
    expect((await direct(servers.sandbox, 'contacts', byChoice('', 'page="5001" count="10"'))).status).toBe(400);
    const { value, cursor } = await servers.ok('fetchxml', {
      fetchXml: byChoice(before(contacts[50_001].contactid), 'page="5000" count="10"'),
    });
    expect(value).toHaveLength(10);
    const { status, body } = await servers.app.post('fetchxml', { cursor });
    expect([status, body.error.code]).toEqual([400, 'query_rejected']);
    expect(body.error.message).toContain('50,000');
    expect(body.error.hint).toContain('split');
  });

  test('ends without an error at exactly 50,000', async () => {
    const { value, cursor } = await servers.ok('fetchxml', {
      fetchXml: byChoice(before(contacts[50_000].contactid), 'page="5000" count="10"'),
    });
    expect([value.length, cursor]).toEqual([10, undefined]);
  });
});

describe('just past 5,000', () => {
  const SIZE = 7000;
  const some = (inner, attributes) => fetchOf('contact', inner + before(contacts[SIZE].contactid), attributes);
  const emails = () => distinctIn(contacts.slice(0, SIZE), 'emailaddress1');

  test('a view comes whole, and is counted', async () => {
    const [id] = await servers.add('savedquery', [
      { name: 'Many', returnedtypecode: 'contact', querytype: 0, fetchxml: some('<attribute name="contactid"/>') },
    ]);
    const { body } = await servers.sandbox.webApi(`contacts?savedQuery=${id}`, ANNOTATED);
    expect([body.value.length, body['@odata.nextLink']]).toEqual([5000, undefined]);

    const rows = await servers.rows('savedquery', { name: 'Many' });
    expect([rows.length, distinctIn(rows, 'contactid')]).toEqual([SIZE, SIZE]);
    expect((await servers.ok('savedquery', { id, count: true, top: 1 })).count).toBe(SIZE);
  });

  test('groups page', async () => {
    const fetchXml = some(
      '<attribute name="emailaddress1" alias="email" groupby="true"/><attribute name="contactid" alias="n" aggregate="count"/>',
      'aggregate="true"',
    );
    const { body } = await direct(servers.sandbox, 'contacts', fetchXml);
    expect([body.value.length, Object.keys(body).filter((key) => /morerecords|cookie/.test(key))]).toEqual([5000, []]);

    const groups = await servers.rows('fetchxml', { fetchXml });
    expect(emails()).toBeGreaterThan(5000);
    expect([groups.length, distinctIn(groups, 'email'), sum(pluck(groups, 'n'))]).toEqual([emails(), emails(), SIZE]);
  });

  test('distinct rows and joined rows are counted', async () => {
    const countOf = async (fetchXml) => (await servers.ok('fetchxml', { fetchXml, count: true, top: 1 })).count;
    expect(await countOf(some('<attribute name="emailaddress1"/>', 'distinct="true"'))).toBe(emails());
    await servers.add(
      'task',
      [0, 0, 0, 1].map((index) => ({ regardingobjectid: contacts[index].contactid })),
    );
    const joined =
      '<attribute name="contactid"/><link-entity name="task" from="regardingobjectid" to="contactid" link-type="outer"/>';
    expect(await countOf(some(joined))).toBe(SIZE + 2);
    expect(await countOf(some(joined, 'distinct="true"'))).toBe(SIZE);
  });
});

test('a collection of more than 50,000 rows is an error that says how to query the child table', async () => {
  const id = (await servers.sandbox.webApi('WhoAmI')).body.UserId;
  const { status, body } = await servers.app.post('expand', {
    table: 'systemuser',
    id,
    expand: 'lk_contactbase_createdby($select=contactid)',
  });
  expect([status, body.error.code]).toEqual([413, 'too_large']);
  expect(body.error.message).toContain('50,000');
  const [, table, filter] = /table=(\w+) and filter=(.*)\.$/.exec(body.error.hint);
  expect((await servers.ok('page', { table, filter, top: 1 })).value).toHaveLength(1);
});
