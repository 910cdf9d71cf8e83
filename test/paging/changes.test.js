import { beforeEach, describe, expect, test } from '@jest/globals';
import { fetchOf, guid, pluck, times } from '../support/data.js';
import { naiveRows } from '../support/direct.js';
import { queriesOf, useServers } from '../support/harness.js';

const servers = useServers();

const label = (n) => `n${String(n).padStart(2, '0')}`;
const START = times(12, (n) => 10 + 2 * n);

/** Contact `n` and its account are both named after the number, so every sort below gives one order. */
async function add(...numbers) {
  await servers.add(
    'account',
    numbers.map((n) => ({ accountid: guid(n), name: label(n) })),
  );
  await servers.add(
    'contact',
    numbers.map((n) => ({ contactid: guid(100 + n), lastname: label(n), parentcustomerid: guid(n) })),
  );
}

async function remove(...numbers) {
  for (const n of numbers) await servers.write('DELETE', `accounts(${guid(n)})`);
}

const LASTNAME = '<attribute name="lastname"/>';
const BY_LOOKUP = fetchOf('contact', `${LASTNAME}<order attribute="parentcustomerid"/>`);
const CHILDREN = `<link-entity name="contact" from="parentcustomerid" to="accountid"><attribute name="lastname" alias="lastname"/></link-entity>`;

const STRATEGIES = {
  'skip token': ['page', { table: 'contact', select: 'lastname', orderBy: 'lastname' }, '$skiptoken='],
  cookie: ['fetchxml', { fetchXml: fetchOf('contact', `${LASTNAME}<order attribute="lastname"/>`) }, 'paging-cookie='],
  keyset: [
    'fetchxml',
    { fetchXml: fetchOf('account', `<attribute name="name"/><order attribute="name"/>${CHILDREN}`) },
    'operator="gt"',
  ],
  numbered: ['fetchxml', { fetchXml: BY_LOOKUP }, '<order attribute="parentcustomerid"/>'],
  groups: ['aggregate', { table: 'contact', measures: 'count', groupBy: 'lastname' }, 'aggregate="true"'],
};

beforeEach(async () => {
  await servers.reset();
  await add(...START);
});

const afterFirstPage = (change) => (pages) => ((pages.length ?? pages) === 1 ? change() : undefined);

test('paging by number alone skips a row after a delete, and repeats one after an insert', async () => {
  const account =
    '<link-entity name="account" from="accountid" to="parentcustomerid"><order attribute="name"/></link-entity>';
  const read = async (change) =>
    pluck(
      await naiveRows(servers.sandbox, 'contacts', fetchOf('contact', LASTNAME + account), 4, afterFirstPage(change)),
      'lastname',
    );
  expect(await read(() => remove(10))).not.toContain('n18');
  expect((await read(() => add(1))).filter((name) => name === 'n18')).toHaveLength(2);
});

describe.each(Object.keys(STRATEGIES))('by %s', (strategy) => {
  const [endpoint, input, sign] = STRATEGIES[strategy];
  const read = async (between) => pluck(await servers.rows(endpoint, { ...input, pageSize: 4 }, between), 'lastname');

  test('rows added and deleted before, at and after the end of a page disturb no other row', async () => {
    const change = async () => {
      await add(1, 2, 3, 17, 41);
      await remove(10, 16, 18, 30);
    };
    const pages = await servers.pages(endpoint, { ...input, pageSize: 4, explain: true }, afterFirstPage(change));
    expect(pages.flatMap(({ value }) => pluck(value, 'lastname'))).toEqual(
      [10, 12, 14, 16, 17, 20, 22, 24, 26, 28, 32, 41].map(label),
    );
    expect(queriesOf(pages[1])[0]).toContain(sign);
  });

  test('a flow may delete each page once it has handled it', async () => {
    const handled = (pages) => remove(...pages.at(-1).value.map(({ lastname }) => Number(lastname.slice(1))));
    expect(await read(handled)).toEqual(START.map(label));
  });

  test('the page size may change between pages', async () => {
    const { cursor } = await servers.ok(endpoint, { ...input, pageSize: 3 });
    expect(pluck(await servers.rows(endpoint, { cursor, pageSize: 5 }), 'lastname')).toEqual(START.slice(3).map(label));
  });
});

test.each(['parentcustomerid', 'parentcustomeridname'])(
  'under a sort by %s, renaming the last row’s target skips no other row',
  async (sort) => {
    const rename = () => servers.write('PATCH', `accounts(${guid(16)})`, { name: 'n99' });
    const fetchXml = BY_LOOKUP.replace('parentcustomerid', sort);
    const rows = await servers.rows('fetchxml', { fetchXml, pageSize: 4 }, afterFirstPage(rename));
    expect(pluck(rows, 'lastname')).toEqual([...START, 16].map(label));
  },
);

test('a numbered page whose neighbours are all gone is an error, not a guess', async () => {
  const { cursor } = await servers.ok('fetchxml', { fetchXml: BY_LOOKUP, pageSize: 5 });
  await remove(...START.slice(1, 9));
  const { status, body } = await servers.app.post('fetchxml', { cursor });
  expect([status, body.error.code]).toEqual([400, 'invalid_cursor']);
});

test('a group that crosses a page under a sort by a measure is an error, not a lost group', async () => {
  const input = { table: 'contact', measures: 'count', groupBy: 'lastname', orderBy: 'count desc', pageSize: 4 };
  const { cursor } = await servers.ok('aggregate', input);
  await servers.add('contact', [{ lastname: 'n30' }]);
  const { status, body } = await servers.app.post('aggregate', { cursor });
  expect([status, body.error.code]).toEqual([400, 'invalid_cursor']);
});

test('a group that is spelt another way on the next call is not repeated', async () => {
  const [first] = await servers.add(
    'task',
    ['Muller', 'Müller', 'Novak'].map((subject) => ({ subject })),
  );
  const input = { table: 'task', measures: 'count', groupBy: 'subject', pageSize: 1 };
  const rows = await servers.rows(
    'aggregate',
    input,
    afterFirstPage(() => servers.write('DELETE', `tasks(${first})`)),
  );
  expect(pluck(rows, 'count')).toEqual([2, 1]);
  expect(rows[1].subject).toBe('Novak');
});
