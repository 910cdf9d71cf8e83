import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { startApp } from '../support/servers.js';
import { fetchOf, guid, instant, pluck, times } from '../support/data.js';
import { unthrottled, useServers } from '../support/harness.js';
import { VERSION_1 } from './stored-cursors.js';

const servers = useServers({ fill: unthrottled });

// The stored cursors point into these rows, so they must stay as they are.
const NAMES = [...'abcdefgh'];
const LASTNAME = '<attribute name="lastname"/>';
const BY_NAME = fetchOf('contact', `${LASTNAME}<order attribute="lastname"/>`);
const JOINED = fetchOf(
  'account',
  `<attribute name="name"/><link-entity name="contact" from="parentcustomerid" to="accountid"><attribute name="lastname" alias="lastname"/></link-entity>`,
);
const BY_CHOICE = fetchOf(
  'contact',
  `${LASTNAME}<order attribute="familystatuscode" descending="true"/><order attribute="parentcustomerid"/>`,
);
const DISTINCT = fetchOf('contact', `${LASTNAME}<attribute name="familystatuscode"/>`, 'distinct="true"');

const QUERIES = {
  'skip token': [
    'page',
    { table: 'contact', select: 'lastname', filter: 'lastname ne @x', params: { x: 'z' }, orderBy: 'lastname' },
  ],
  cookie: ['fetchxml', { fetchXml: BY_NAME }],
  keyset: ['fetchxml', { fetchXml: JOINED }],
  numbered: ['fetchxml', { fetchXml: BY_CHOICE }],
  groups: [
    'aggregate',
    { table: 'contact', measures: 'count', groupBy: 'parentcustomerid,lastname', orderBy: 'count desc' },
  ],
  view: ['savedquery', { name: 'Stored' }],
  'personal view': ['userquery', { name: 'Stored' }],
  'distinct query': ['fetchxml', { fetchXml: DISTINCT }],
};
const PAGING = { pageSize: 2, top: 5, count: true };

let other;
beforeAll(async () => {
  await servers.add(
    'account',
    times(2, (n) => ({ accountid: guid(n + 1), name: `Account ${n}` })),
  );
  await servers.add(
    'contact',
    NAMES.map((lastname, n) => ({
      contactid: guid(10 + n),
      lastname,
      createdon: instant(n),
      familystatuscode: n < 3 ? 1 : 2,
      parentcustomerid: guid(n < 3 ? 1 : 2),
    })),
  );
  await servers.add('savedquery', [
    { savedqueryid: guid(99), name: 'Stored', returnedtypecode: 'contact', querytype: 0, fetchxml: BY_NAME },
  ]);
  await servers.add('userquery', [
    { userqueryid: guid(98), name: 'Stored', returnedtypecode: 'contact', querytype: 0, fetchxml: BY_NAME },
  ]);
  other = await startApp(servers.sandbox);
});
afterAll(() => other?.stop());

const summary = (pages) => pages.map(({ value, count }) => [pluck(value, 'lastname').join(''), count]);

describe.each(Object.keys(QUERIES))('a cursor for a %s', (kind) => {
  const [endpoint, input] = QUERIES[kind];

  test('is continued by another process', async () => {
    const first = await servers.ok(endpoint, { ...input, ...PAGING });
    const second = (await other.get(endpoint, { cursor: first.cursor })).body;
    const third = await servers.ok(endpoint, { cursor: second.cursor });
    expect(summary([first, second, third])).toEqual([
      ['ab', 8],
      ['cd', 8],
      ['e', 8],
    ]);
    expect(third.cursor).toBeUndefined();
  });

  test('from version 1 still gives its pages', async () => {
    expect(summary(await servers.pages(endpoint, { cursor: VERSION_1[kind] }))).toEqual([
      ['cd', 8],
      ['e', 8],
    ]);
  });
});

describe('a cursor for a part of a split', () => {
  test('is read by another process', async () => {
    const { value } = await servers.ok('split', {
      table: 'contact',
      select: 'lastname',
      parts: 2,
      pageSize: 3,
      count: true,
    });
    const { body } = await other.post('split', { cursor: value[1].cursor });
    expect(summary([body, await servers.ok('split', { cursor: body.cursor })])).toEqual([
      ['efg', 4],
      ['h', 4],
    ]);
  });

  test('from version 1 still gives its pages', async () => {
    expect(summary(await servers.pages('split', { cursor: VERSION_1['split part'] }))).toEqual([
      ['efg', 4],
      ['h', 4],
    ]);
    expect(summary(await servers.pages('split', { cursor: VERSION_1['split page'] }))).toEqual([['h', 4]]);
  });
});

test('a view that is edited between pages is an error', async () => {
  const [id] = await servers.add('userquery', [
    { name: 'Edited', returnedtypecode: 'contact', querytype: 0, fetchxml: BY_NAME },
  ]);
  const { cursor } = await servers.ok('userquery', { id, pageSize: 2 });
  await servers.write('PATCH', `userqueries(${id})`, { fetchxml: BY_CHOICE });
  const { status, body } = await servers.app.post('userquery', { cursor });
  expect([status, body.error.code]).toEqual([400, 'invalid_cursor']);
});
