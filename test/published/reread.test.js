import { readCursor, writeCursor } from '../access/cursors.js';
import { fetchOf, guid, pluck, times } from '../support/data.js';
import { useServers } from '../support/harness.js';
import { folderOf } from './files.js';

const QUERIES = {
  joined: {
    query: {
      fetchXml: fetchOf(
        'account',
        `<attribute name="name"/><order attribute="revenue"/>
         <link-entity name="contact" from="parentcustomerid" to="accountid" alias="c"><attribute name="department"/></link-entity>`,
      ),
    },
  },
  top: { query: { table: 'contact', select: 'lastname,jobtitle', top: 1000 } },
  unreturned: { query: { table: 'contact', select: 'lastname', orderBy: 'annualincome' } },
  second: { query: { fetchXml: fetchOf('contact', '<attribute name="lastname"/>', 'page="2"'), pageSize: 10 } },
};
const servers = useServers({ appEnv: { QUERIES_DIR: folderOf(QUERIES) } });

const contact = (n) => ({
  contactid: guid(n),
  lastname: `${n}`,
  department: 'Sales',
  annualincome: n,
  parentcustomerid: { table: 'account', id: guid(9001 + (Math.floor((n - 1) / 10) % 3)) },
});
const range = (first, last) => times(last - first + 1, (index) => first + index);
const numbersIn = (rows) => pluck(rows, 'lastname').map(Number);
const remove = (n) => servers.write('DELETE', `contacts(${guid(n)})`);
const edit = (n, values) => servers.write('PATCH', `contacts(${guid(n)})`, values);
const editAccount = (n, values) => servers.write('PATCH', `accounts(${guid(9000 + n)})`, values);
const afterFirstPage = (write) => (pages) => pages.length === 1 && write();

// Three accounts, with ten contacts each that look alike.
beforeEach(async () => {
  await servers.reset();
  await servers.add(
    'account',
    range(1, 3).map((n) => ({ accountid: guid(9000 + n), name: `a${n}`, revenue: n })),
  );
  await servers.add('contact', range(1, 30).map(contact));
});

test.each([
  ['a delivered row is deleted', () => remove(1)],
  ["the account at the page's end is renamed", () => editAccount(2, { name: 'Renamed' })],
  ["the account at the page's end moves to the end", () => editAccount(2, { revenue: 9 })],
  ['an account that is still to come moves to the front', () => editAccount(3, { revenue: 0 })],
])('joined rows that look alike each come once when %s', async (_, write) => {
  const rows = await servers.rows('q-joined', { pageSize: 12 }, afterFirstPage(write));
  expect(pluck(rows, 'accountid').sort()).toEqual(times(30, (n) => guid(9001 + Math.floor(n / 10))));
});

test("editing the rows on both sides of a page's end loses none", async () => {
  const write = () => Promise.all(range(1, 6).map((n) => edit(n, { jobtitle: 'Edited' })));
  expect(numbersIn(await servers.rows('q-top', { pageSize: 5 }, afterFirstPage(write)))).toEqual(range(1, 30));
});

describe('with more rows than a cursor could list', () => {
  beforeEach(() => servers.add('contact', range(31, 300).map(contact)));

  test.each([
    ['some', range(1, 35).map((n) => n * 2)],
    ['all', range(1, 100)],
  ])('%s of the delivered ones can be deleted', async (_, numbers) => {
    const write = async () => {
      for (const n of numbers) await remove(n);
    };
    expect(numbersIn(await servers.rows('q-unreturned', { pageSize: 100 }, afterFirstPage(write)))).toEqual(
      range(1, 300),
    );
  });

  test('many rows can be added in front', async () => {
    const write = () =>
      servers.add(
        'contact',
        range(301, 390).map((n) => ({ ...contact(n), annualincome: 0 })),
      );
    const rows = await servers.rows('q-unreturned', { pageSize: 100 }, afterFirstPage(write));
    expect(numbersIn(rows)).toEqual([...range(1, 100), ...range(301, 390), ...range(101, 300)]);
  });

  test('too many changes are an invalid_cursor', async () => {
    const { cursor } = await servers.ok('q-unreturned', { pageSize: 100 });
    await servers.add(
      'contact',
      range(301, 500).map((n) => ({ ...contact(n), annualincome: n % 100 })),
    );
    expect(await servers.error('q-unreturned', { cursor })).toMatchObject({ code: 'invalid_cursor' });
  });

  test('the cursor fits in a link', async () => {
    const { nextLink } = await servers.ok('q-unreturned', { pageSize: 290 });
    expect(numbersIn((await servers.app.request(nextLink)).body.value)).toEqual(range(291, 300));
  });
});

test.each([1, 10, 25])("a caller's pageSize of %i does not move the file's start", async (pageSize) => {
  expect(numbersIn(await servers.rows('q-second', { pageSize }))).toEqual(range(11, 30));
});

test("the count leaves out the rows before the file's start", async () => {
  expect((await servers.ok('q-second', { count: true })).count).toBe(20);
});

test.each(['', '!', '_'.repeat(5000)])('a damaged sketch is an invalid_cursor, or starts again', async (sketch) => {
  const run = readCursor((await servers.ok('q-second', { pageSize: 2 })).cursor);
  const { body } = await servers.app.post('q-second', {
    cursor: writeCursor({ ...run, position: { ...run.position, sketch } }),
  });
  expect(body.error?.code ?? numbersIn(body.value)).toEqual(sketch.length > 1 ? 'invalid_cursor' : [11, 12]);
});

describe('a cursor that holds digests of whole rows', () => {
  // After the first page: of 5 rows for top, and of 10 and of 12 for joined.
  const CURSORS = {
    top: 'AXicLY7RboIwAEX_5T7Xh3WihLe5LGEqCoxl4mIISoEqtJUWRiT8uyHZ-z3n3AE3LjI4kFlqUhBwoVoDZ4BKC_bFHwyORaDSJq01nGEcCVR7rrgu2YRtvDguvT6954cbCJTU3HApJoHMc83MP671NP_Fz_LauZ9SuUlrQODp9fUwo52_nVEQiGCjlsUf3dL6HQS7LncTZuf1a6lxIrjImoti0vhxRrPmu3wckxAElB7LIur3K99-A8Fd6HBdhvPdhxVPkTCo7UW_KoLFC04jQcYq3rFmemQR5FwUrFENFwYOqkt7jubRPuk9jfEJYTpcKw',
    betweenAccounts:
      'AXiclY69DoIwGEXf5c4dxBiHbjqpURk04k8MQSjwxdKWthgi4d1NBx-A8ST3nNwBb1IFOErh87pvJBhImc6DDzBZJU70FeDRjMFkNmsc-DCODKZ7SXK1COp2d6ncXtr1Sm7AYLQjT1qFgi5LJ_zfdy7sHyiWsW6Nnt-i5Ag2BZ8MuW5IVSHTFuk6ud5jm_U3sCn4HBkKIekjbHgU3pWkKmGNJeXBIfPudV6c47Q_OIw_7GdfrA',
    amongAlike:
      'AXichY47C8IwGEX_y52zVMQhm04qagfFJyJ9JO2HaRKTVIql_10yuDjoeOGcw-1xJ12CQ4pQ1F2jwEDatgG8h80qsaWXAE9GDDZzWePB-2FgsG2uyNciqovlvvIr5WZTNQeDNZ4CGR0LRkovwsf3PvIXlJPUPKwZnZLDBux7Psrb7HA8py7rTt_zylCYhnQVM7_AP5mBoRSKnsLFR_GdJF0JZx3pAA5VtPluvEtv3dpjeANa52CE',
  };

  test.each([
    ['nothing has changed', () => {}],
    ['a delivered row is deleted', () => remove(5)],
    ['a delivered row is edited', () => edit(5, { jobtitle: 'Edited' })],
    ['its whole page is deleted', () => Promise.all(range(1, 5).map(remove))],
  ])('goes on when %s', async (_, write) => {
    await write();
    expect(numbersIn(await servers.rows('q-top', { cursor: CURSORS.top }))).toEqual(range(6, 30));
  });

  test('goes on among rows that look alike, when nothing has changed', async () => {
    const rows = await servers.rows('q-joined', { cursor: CURSORS.amongAlike });
    expect(pluck(rows, 'name')).toEqual([...Array(8).fill('a2'), ...Array(10).fill('a3')]);
  });

  test('goes on between rows that differ', async () => {
    await remove(1);
    expect(await servers.rows('q-joined', { cursor: CURSORS.betweenAccounts })).toHaveLength(20);
  });

  test.each([
    ['joined', 'amongAlike', () => remove(1)],
    ['top', 'top', () => edit(6, { jobtitle: 'Edited' }).then(() => edit(5, { jobtitle: 'Edited' }))],
  ])('of %s is an invalid_cursor where they leave its place in doubt', async (name, cursor, write) => {
    await write();
    expect(await servers.error(`q-${name}`, { cursor: CURSORS[cursor] })).toMatchObject({ code: 'invalid_cursor' });
  });
});
