import { folderOf } from '../published/files.js';
import { addFamily } from '../sandbox/harness.js';
import { fetchOf, pluck } from '../support/data.js';
import { rowsOf, SERVERS, useServer, useServers } from '../support/harness.js';

const is = (attribute, value, more = '') =>
  `<condition attribute="${attribute}" operator="eq" value="${value}" ${more}/>`;
const sorted = (rows, key) => pluck(rows, key).toSorted();

describe('FetchXML', () => {
  const servers = useServers({ fill: addFamily });
  const accounts = (inner) => ({ fetchXml: fetchOf('account', `<attribute name="name"/>${inner}`) });
  const contacts = (inner) => ({ fetchXml: fetchOf('contact', `<attribute name="firstname"/>${inner}`) });
  const withAnn = (type) =>
    `<link-entity name="contact" from="parentcustomerid" to="accountid" link-type="${type}"><filter>${is('firstname', 'Ann')}</filter></link-entity>`;
  const employer = (alias, inner = '') =>
    `<link-entity name="account" from="accountid" to="parentcustomerid" alias="${alias}">${inner}</link-entity>`;

  test.each([
    ['any', ['Alpha']],
    ['not any', ['Beta', 'Gamma']],
    ['all', ['Beta']],
    ['not all', ['Alpha']],
  ])('a link of type %s means the same outside a filter', async (type, names) => {
    for (const inner of [withAnn(type), `<filter>${withAnn(type)}</filter>`]) {
      const { value, count } = await servers.ok('fetchxml', { ...accounts(inner), count: true });
      expect([sorted(value, 'name'), count]).toEqual([names, names.length]);
    }
  });

  test('in a published query, such a link goes with its only optional param', async () => {
    const query = accounts(withAnn('any').replace('Ann', '@name'));
    const file = { description: 'Employers', query, params: { name: { type: 'string', optional: true } } };
    const app = await servers.newApp({ QUERIES_DIR: folderOf({ employers: file }) });
    expect(pluck(rowsOf(await app.get('q-employers', { 'params.name': 'Di' })), 'name')).toEqual(['Beta']);
    expect(rowsOf(await app.get('q-employers'))).toHaveLength(3);
  });

  test('such a link can stand inside another', async () => {
    const rows = await servers.rows('fetchxml', contacts(employer('a', withAnn('not any'))));
    expect(pluck(rows, 'firstname')).toEqual(['Di']);
  });

  test.each([
    ['all', [expect.stringMatching(/none of them matches.*not any/)]],
    ['not all', [expect.stringContaining('the same as any')]],
    ['any', undefined],
  ])('the link type %s is warned of if it does not mean what it says', async (type, warnings) => {
    expect((await servers.ok('fetchxml', accounts(`<filter>${withAnn(type)}</filter>`))).warnings).toEqual(warnings);
  });

  test("a link's alias can hold dots", async () => {
    const input = contacts(
      employer('my.firm', '<attribute name="name"/>') +
        employer('my_firm') +
        `<filter>${is('name', 'Beta', 'entityname="my.firm"')}` +
        '<condition attribute="firstname" operator="ne" valueof="my.firm.name"/></filter>',
    );
    expect(await servers.rows('fetchxml', input)).toMatchObject([{ firstname: 'Di', my_firm__name: 'Beta' }]);
    expect((await servers.ok('listrows', input)).value).toMatchObject([{ 'my.firm.name': 'Beta' }]);
  });

  test('an alias on a condition is passed over, unless it names another link or a total', async () => {
    const filter = `<filter>${is('name', 'Beta', 'alias="a"')}</filter>`;
    expect(pluck(await servers.rows('fetchxml', contacts(employer('a', filter))), 'firstname')).toEqual(['Di']);
    expect((await servers.error('fetchxml', contacts(employer('a') + filter))).hint).toContain('entityname');
    const total = `<attribute name="accountid" aggregate="count" alias="a"/>${filter}`;
    const { hint } = await servers.error('fetchxml', { fetchXml: fetchOf('account', total, 'aggregate="true"') });
    expect(hint).toContain('before they are totalled');
  });

  test('operator on a filter is passed over only where it agrees with type', async () => {
    const filter = (attributes) =>
      accounts(`<filter ${attributes}>${is('name', 'Alpha')}${is('name', 'Beta')}</filter>`);
    expect(await servers.rows('fetchxml', filter('operator="and"'))).toEqual([]);
    expect(await servers.rows('fetchxml', filter('operator="or" type="or"'))).toHaveLength(2);
    expect((await servers.error('fetchxml', filter('operator="or"'))).hint).toContain('type="or"');
  });
});

describe.each(SERVERS)('an expanded lookup, on %s', (server) => {
  let ids;
  const servers = useServer(server, { fill: async (servers) => (ids = await addFamily(servers)) });

  test('is null where its filter does not hold', async () => {
    const expand = "parentcustomerid_account($select=name;$filter=name eq 'Beta')";
    const input = { table: 'contact', select: 'firstname', orderBy: 'firstname', expand };
    const employers = (rows) => rows.map(({ parentcustomerid_account: account }) => account && account.name);
    for (const endpoint of ['expand', 'listrows'])
      expect(employers((await servers.ok(endpoint, input)).value)).toEqual([null, null, null, 'Beta', null]);
    const one = await servers.ok('listrows', { table: 'contact', id: ids.ann, expand });
    expect(one.parentcustomerid_account).toBeNull();
    expect((await servers.sent('expand', input)).join()).not.toContain(';$filter');
  });

  test("with /$ref brings the lookup's value to listrows", async () => {
    const input = {
      table: 'contact',
      select: 'firstname',
      filter: "firstname eq 'Di'",
      expand: 'parentcustomerid_account/$ref',
    };
    expect((await servers.ok('listrows', input)).value).toMatchObject([{ _parentcustomerid_value: ids.beta }]);
    expect((await servers.ok('expand', input)).value[0]).not.toHaveProperty('parentcustomerid');
  });
});
