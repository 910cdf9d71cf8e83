import { beforeAll, describe, expect, test } from '@jest/globals';
import { fetchOf, guid, pluck, times } from '../support/data.js';
import { COOKIE, direct, naiveRows } from '../support/direct.js';
import { queriesOf, unthrottled, useServers } from '../support/harness.js';

const servers = useServers({ fill: unthrottled });

const NAMES = ['a & b', 'b "quoted"', "c O'Dell", 'd <tag>', 'e 100% +1', 'f  two\tspaces\n', 'ω', '日本', '😀'];
const byName = (attributes) =>
  fetchOf('contact', '<attribute name="lastname"/><order attribute="lastname"/>', attributes);
const names = async (input) => pluck(await servers.rows('fetchxml', input), 'lastname');

beforeAll(async () => {
  await servers.add(
    'account',
    times(3, (n) => ({ accountid: guid(n + 1), name: `Account ${n}` })),
  );
  await servers.add(
    'contact',
    NAMES.map((lastname, n) => ({
      contactid: guid(100 + n),
      lastname,
      jobtitle: `Job ${n % 4}`,
      parentcustomerid: guid((n % 3) + 1),
    })),
  );
  await servers.add(
    'task',
    times(12, (n) => ({ subject: `Task ${n}`, regardingobjectid: guid(100 + (n % 6)) })),
  );
});

describe('where paging by the cookie goes wrong', () => {
  const joined = (type) =>
    fetchOf(
      'account',
      `<attribute name="name"/>
       <link-entity name="contact" from="parentcustomerid" to="accountid" alias="c" link-type="${type}">
         <attribute name="lastname"/>
         <link-entity name="task" from="regardingobjectid" to="contactid" alias="t" link-type="${type}">
           <attribute name="subject"/>
         </link-entity>
       </link-entity>`,
    );

  test.each([
    ['inner', 12],
    ['outer', 15],
  ])(
    '%s one-to-many joins keep every child, at one request a page, and one to see that a full page was the last',
    async (type, total) => {
      expect(await naiveRows(servers.sandbox, 'accounts', joined(type), 3)).toHaveLength(9);

      const pages = await servers.pages('fetchxml', { fetchXml: joined(type), pageSize: 3, explain: true });
      const rows = pages.flatMap(({ value }) => value);
      expect(rows).toHaveLength(total);
      expect(new Set(rows.map((row) => row.c_lastname + row.t_subject)).size).toBe(total);
      expect(pages.map(({ requests }) => requests.length)).toEqual([...times(total / 3 - 1, () => 1), 2]);
    },
  );

  test('the keys that paging adds stay out of raw rows', async () => {
    const [row] = (await servers.ok('fetchxml', { fetchXml: joined('inner'), pageSize: 1, format: 'raw' })).value;
    expect(
      Object.keys(row)
        .filter((key) => !key.includes('@'))
        .sort(),
    ).toEqual(['accountid', 'c.lastname', 'name', 't.subject']);
  });

  test('distinct with no order gives each value once', async () => {
    const fetchXml = fetchOf('contact', '<attribute name="jobtitle"/>', 'distinct="true"');
    const all = times(4, (n) => `Job ${n}`);
    expect(pluck(await naiveRows(servers.sandbox, 'contacts', fetchXml, 1), 'jobtitle').sort()).not.toEqual(all);
    expect(pluck(await servers.rows('fetchxml', { fetchXml, pageSize: 1 }), 'jobtitle')).toEqual(all);
  });

  test('a sorted column may have an alias, and hold any text', async () => {
    const fetchXml = fetchOf('contact', '<attribute name="lastname" alias="surname"/><order attribute="lastname"/>');
    expect(pluck(await naiveRows(servers.sandbox, 'contacts', fetchXml, 2), 'surname')).not.toEqual(NAMES);
    expect(pluck(await servers.rows('fetchxml', { fetchXml, pageSize: 1 }), 'surname')).toEqual(NAMES);
  });

  test('a cookie may hold &, quotes and other scripts', async () => {
    const { body } = await direct(servers.sandbox, 'contacts', byName('count="1"'));
    const cookie = decodeURIComponent(decodeURIComponent(/pagingcookie="([^"]*)"/.exec(body[COOKIE])[1]));
    const bracketsOnly = cookie.replaceAll('<', '&lt;').replaceAll('>', '&gt;').replaceAll('"', '&quot;');
    expect(
      (await direct(servers.sandbox, 'contacts', byName(`count="1" page="2" paging-cookie="${bracketsOnly}"`))).status,
    ).toBe(400);

    const pages = await servers.pages('fetchxml', { fetchXml: byName(), pageSize: 1, explain: true });
    expect(pages.map(({ value }) => value[0].lastname)).toEqual(NAMES);
    for (const page of pages.slice(1)) expect(queriesOf(page)[0]).toContain('paging-cookie=');
    expect(
      pluck(
        await servers.rows('page', { table: 'contact', select: 'lastname', orderBy: 'lastname', pageSize: 1 }),
        'lastname',
      ),
    ).toEqual(NAMES);
  });

  test('a sort value that XML cannot carry does not end the pages', async () => {
    const values = ['a', 'b\u0001', 'c', 'd'];
    await servers.add(
      'sbx_specimen',
      values.map((sbx_name) => ({ sbx_name })),
    );
    for (const alias of ['', 'alias="sbx_name"']) {
      const fetchXml = fetchOf('sbx_specimen', `<attribute name="sbx_name" ${alias}/><order attribute="sbx_name"/>`);
      expect(pluck(await servers.rows('fetchxml', { fetchXml, pageSize: 1 }), 'sbx_name')).toEqual(values);
    }
  });
});

describe('paging written into the FetchXML', () => {
  test('count is the page size, and page is where to start', async () => {
    const pages = await servers.pages('fetchxml', { fetchXml: byName('count="2" page="3"') });
    expect(pages.map(({ value }) => pluck(value, 'lastname'))).toEqual([
      NAMES.slice(4, 6),
      NAMES.slice(6, 8),
      NAMES.slice(8),
    ]);
    expect(await names({ fetchXml: byName('count="2" page="3"'), pageSize: 3 })).toEqual(NAMES.slice(4));
    expect(await names({ fetchXml: byName('page="2"'), pageSize: 3 })).toEqual(NAMES.slice(3));
    expect(await names({ fetchXml: byName('count="2" page="9"') })).toEqual([]);
  });

  test("a paging-cookie of the caller's is followed", async () => {
    const cookie = `&lt;cookie page='1'>&lt;lastname last='ω' first='ω'/>&lt;contactid last='{${guid(106)}}' first='{${guid(106)}}'/>&lt;/cookie>`;
    expect(await names({ fetchXml: byName(`count="1" page="2" paging-cookie="${cookie}"`) })).toEqual(NAMES.slice(7));
  });

  test('top holds across pages, and the smaller of two wins', async () => {
    expect((await direct(servers.sandbox, 'contacts', byName('top="5" page="1" count="2"'))).status).toBe(400);
    const pages = await servers.pages('fetchxml', { fetchXml: byName('top="5"'), pageSize: 2, count: true });
    expect(pages.map(({ value, count }) => [value.length, count])).toEqual([
      [2, 9],
      [2, 9],
      [1, 9],
    ]);
    expect(await names({ fetchXml: byName('top="5"'), top: 3, pageSize: 2 })).toEqual(NAMES.slice(0, 3));
    expect(await names({ fetchXml: byName('top="3"'), top: 5, pageSize: 3 })).toEqual(NAMES.slice(0, 3));
  });

  test('a prolog and comments change nothing', async () => {
    const inner = byName('count="4"').replace('<order', '<!-- <order attribute="jobtitle"/> --><order');
    const fetchXml = `<?xml version="1.0" encoding="utf-8"?>\n<!-- <fetch top="1"> -->\n${inner}<!-- end -->`;
    expect(await names({ fetchXml })).toEqual(NAMES);
  });
});

test('the last page under top is asked for at the page size that made its skip token', async () => {
  await servers.clearTraffic();
  const rows = await servers.rows('page', {
    table: 'contact',
    select: 'lastname',
    orderBy: 'lastname',
    pageSize: 3,
    top: 7,
  });
  expect(pluck(rows, 'lastname')).toEqual(NAMES.slice(0, 7));
  const { requests } = await servers.traffic();
  const sizes = requests
    .filter(({ url }) => url.includes('/contacts?'))
    .map(({ headers }) => /maxpagesize=(\d+)/.exec(headers.prefer)[1]);
  expect(sizes).toEqual(['3', '3', '3']);
});

describe('names that could mean two columns', () => {
  const parent = (inner) =>
    `<link-entity name="account" from="accountid" to="parentcustomerid" alias="a">${inner}</link-entity>`;
  const tasks = (inner) =>
    `<link-entity name="task" from="regardingobjectid" to="contactid" alias="t">${inner}</link-entity>`;
  const peers = (attributes = '') => `<link-entity name="contact" from="jobtitle" to="jobtitle" ${attributes}/>`;
  const where = (attributes) => `<filter><condition ${attributes}/></filter>`;
  const contacts = (inner, attributes, more) =>
    servers.rows('fetchxml', { fetchXml: fetchOf('contact', inner, attributes), ...more });

  test.each([2, 5000])('distinct over linked columns alone gives each once, %i to a page', async (pageSize) => {
    const rows = await contacts(`<no-attrs/>${parent('<attribute name="name"/>')}`, 'distinct="true"', { pageSize });
    expect(pluck(rows, 'a_name')).toEqual(['Account 0', 'Account 1', 'Account 2']);
  });

  test('an alias that is the name of a sorted column does not disturb paging', async () => {
    const inner = `<attribute name="jobtitle"/><order attribute="lastname"/>${tasks('<attribute name="subject" alias="lastname"/>')}`;
    expect(pluck(await contacts(inner, '', { pageSize: 3 }), 'lastname')).toEqual(
      times(6, (n) => [`Task ${n}`, `Task ${n + 6}`]).flat(),
    );
  });

  test('valueof reaches the root from a link', async () => {
    const inner = `<attribute name="lastname"/>${peers('alias="p"')}${where('entityname="p" attribute="lastname" operator="gt" valueof="contact.lastname"')}`;
    expect(pluck(await contacts(inner), 'lastname')).toEqual([0, 0, 1, 2, 3, 4].map((n) => NAMES[n]));
  });

  test("a table's name means the root beside an aliased link, and is refused beside an unnamed one", async () => {
    const isFirst = where('entityname="contact" attribute="lastname" operator="begins-with" value="a"');
    const inner = (link) => `<attribute name="lastname"/>${link}${isFirst}`;
    expect(pluck(await contacts(inner(peers('alias="p"'))), 'lastname')).toEqual(times(3, () => NAMES[0]));
    const { body } = await servers.app.post('fetchxml', { fetchXml: fetchOf('contact', inner(peers())) });
    expect(body.error).toMatchObject({
      code: 'invalid_fetchxml',
      message: expect.stringContaining('could mean 2 tables'),
    });
  });

  test('an aggregate sorts by the group of the table that entityname gives', async () => {
    const group = (alias) => `<attribute name="lastname" alias="${alias}" groupby="true"/>`;
    const link = `<link-entity name="contact" from="jobtitle" to="jobtitle" alias="p">${group('peer')}</link-entity>`;
    const inner = `${group('own')}${link}${where('attribute="jobtitle" operator="eq" value="Job 1"')}<order entityname="p" attribute="lastname" descending="true"/>`;
    expect(pluck(await contacts(inner, 'aggregate="true"'), 'peer')).toEqual([5, 5, 1, 1].map((n) => NAMES[n]));
  });
});

test('a dategrouping outside a group is refused, not ignored', async () => {
  const fetchXml = fetchOf('contact', '<attribute name="createdon" alias="year" dategrouping="year"/>');
  expect((await servers.app.post('fetchxml', { fetchXml })).body.error.code).toBe('invalid_fetchxml');
});
