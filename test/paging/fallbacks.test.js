import { beforeEach, describe, expect, test } from '@jest/globals';
import { fetchOf, guid, instant, pluck, times } from '../support/data.js';
import { COOKIE, direct } from '../support/direct.js';
import { queriesOf, useServers } from '../support/harness.js';

const servers = useServers();

const NAMES = [...'abcdefgh'];
const LASTNAME = '<attribute name="lastname"/>';
const BY_NAME = fetchOf('contact', `${LASTNAME}<order attribute="lastname"/>`);
const parent = (inner) => `<link-entity name="account" from="accountid" to="parentcustomerid">${inner}</link-entity>`;
const rewrite = (find, replace, times = 1) =>
  servers.fault({ kind: 'replace', match: '/contacts?', find, replace, times });

beforeEach(async () => {
  await servers.reset();
  await servers.add('account', [{ accountid: guid(1), name: 'Parent' }]);
  await servers.add(
    'contact',
    NAMES.map((lastname, n) => ({ lastname, createdon: instant(10 * n + 1), parentcustomerid: guid(1) })),
  );
});

describe('with the ceiling on page numbers lowered to four rows', () => {
  beforeEach(() => servers.configure({ numberedPagingLimit: 4 }));

  test('one-to-many joins go on past it, where page numbers do not', async () => {
    const children = `<link-entity name="contact" from="parentcustomerid" to="accountid" alias="c">${LASTNAME}</link-entity>`;
    expect((await direct(servers.sandbox, 'accounts', fetchOf('account', children, 'page="3" count="2"'))).status).toBe(
      400,
    );
    const rows = await servers.rows('fetchxml', { fetchXml: fetchOf('account', children), pageSize: 2 });
    expect(pluck(rows, 'c_lastname')).toEqual(NAMES);
  });

  test('so does a query whose cookie does not come', async () => {
    await rewrite(COOKIE, '@Microsoft.Dynamics.CRM.other', 4);
    const pages = await servers.pages('fetchxml', { fetchXml: BY_NAME, pageSize: 2, explain: true });
    expect(pages.flatMap(({ value }) => pluck(value, 'lastname'))).toEqual(NAMES);
    expect(queriesOf(pages[1])).toEqual([expect.stringContaining('operator="gt"')]);
  });

  test.each([
    ['a linked column', parent('<order attribute="name"/>')],
    ['a choice', '<order attribute="familystatuscode"/>'],
    ['a lookup', '<order attribute="parentcustomerid"/>'],
  ])('a sort by %s fails with advice instead of ending early', async (_, order) => {
    const error = await servers.error('fetchxml', {
      fetchXml: fetchOf('contact', LASTNAME + order, 'page="4" count="2"'),
    });
    expect(error).toMatchObject({ status: 400, code: 'query_rejected' });
    expect(error.hint).toContain('split');
  });
});

test('a sort value that is stored more finely than it is sent is an error, not a repeated row', async () => {
  await rewrite(':01Z', ':00Z', 9);
  const fetchXml = fetchOf('contact', '<attribute name="createdon" alias="at"/><order attribute="createdon"/>');
  const { cursor } = await servers.ok('fetchxml', { fetchXml, pageSize: 1 });
  expect(await servers.error('fetchxml', { cursor })).toMatchObject({ status: 400, code: 'query_rejected' });
});

test('a skip token that holds only a page number keeps its page size', async () => {
  await rewrite('pagingcookie=', 'other=');
  const { cursor } = await servers.ok('page', { table: 'contact', pageSize: 2 });
  expect(await servers.error('page', { cursor, pageSize: 3 })).toMatchObject({ status: 400, code: 'invalid_cursor' });
});

test.each([
  ['page', { table: 'contact' }],
  ['fetchxml', { fetchXml: BY_NAME }],
])('on %s, a count of 500 is checked, as an elastic table stops counting there', async (endpoint, input) => {
  const counted = () => servers.ok(endpoint, { ...input, pageSize: 1, count: true, explain: true });
  expect(await counted()).toMatchObject({ count: 8, requests: [{}] });
  await servers.add(
    'contact',
    times(500, () => ({})),
  );
  await rewrite('"@odata.count":508', '"@odata.count":500');
  expect(await counted()).toMatchObject({ count: 508, requests: [{}, {}] });
});
