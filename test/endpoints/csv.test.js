import { useServers } from '../support/harness.js';

const ids = {};
const servers = useServers({
  fill: async ({ add }) => {
    [ids.account] = await add('account', [{ name: 'Nörd, "Ltd"' }]);
    [ids.first, ids.second] = await add('sbx_specimen', [
      {
        sbx_name: '=1+1',
        sbx_memo: 'two\nlines',
        sbx_bigint: '-9007199254740993',
        sbx_choices: [1, 2],
        sbx_accountid: ids.account,
      },
      {},
    ]);
  },
});

const linesOf = ({ text }) => text.slice(1).split('\r\n');

test('every page has a byte-order mark, the same columns and proper quoting', async () => {
  const input = {
    table: 'sbx_specimen',
    select: 'sbx_name,sbx_memo',
    expand: 'sbx_AccountId',
    format: 'CSV',
    pageSize: 1,
    count: true,
  };
  const first = await servers.app.post('page', input);
  const header = 'sbx_specimenid,sbx_name,sbx_memo,sbx_AccountId_accountid,sbx_AccountId_name';
  expect(first.text.charCodeAt(0)).toBe(0xfeff);
  expect(linesOf(first)).toEqual([header, `${ids.first},'=1+1,"two\nlines",${ids.account},"Nörd, ""Ltd"""`, '']);
  expect([first.headers.get('content-type'), first.headers.get('x-total-count')]).toEqual([
    'text/csv; charset=utf-8',
    '2',
  ]);

  const second = await servers.app.request(/^<(.+)>; rel="next"$/.exec(first.headers.get('link'))[1]);
  expect(linesOf(second)).toEqual([header, `${ids.second},,,,`, '']);
  expect(second.headers.has('link')).toBe(false);
  expect((await servers.app.post('page', { cursor: first.headers.get('x-cursor') })).text).toBe(second.text);
});

test('a negative number stays a number with all its digits, and a list is JSON', async () => {
  const [, row] = linesOf(
    await servers.app.post('select', { table: 'sbx_specimen', select: 'sbx_bigint,sbx_choices', format: 'csv' }),
  );
  expect(row).toMatch(/^[\w-]+,-9007199254740993,.*,"\[1,2\]",Red; Green$/);
  const [, parent] = linesOf(
    await servers.app.post('expand', {
      table: 'account',
      select: 'accountid',
      expand: 'sbx_account_specimens',
      format: 'csv',
    }),
  );
  expect(parent).toBe(`${ids.account},"[{""sbx_specimenid"":""${ids.first}"",""sbx_name"":""=1+1""}]"`);
});

test.each(['+1', '-1', '@a', '\tx', ' =a', '＝a'])('the text %j cannot become a formula', async (name) => {
  const [id] = await servers.add('contact', [{ jobtitle: name }]);
  expect(
    linesOf(await servers.app.post('select', { table: 'contact', id, select: 'jobtitle', format: 'csv' }))[1],
  ).toBe(`${id},'${name}`);
});

test('no rows give the header alone, a lone null is no blank line, and an error is still JSON', async () => {
  expect(linesOf(await servers.app.post('page', { table: 'task', format: 'csv' }))).toEqual(['activityid,subject', '']);
  const fetchXml = '<fetch distinct="true"><entity name="sbx_specimen"><attribute name="sbx_name"/></entity></fetch>';
  expect(linesOf(await servers.app.post('fetchxml', { fetchXml, format: 'csv' }))).toEqual([
    'sbx_name',
    '""',
    "'=1+1",
    '',
  ]);
  expect((await servers.error('page', { table: 'nothing', format: 'csv' })).code).toBe('unknown_table');
});

test.each([
  ['x;=1+1', '"x;=1+1"'],
  ['x\t@a', '"x\t@a"'],
  ['x;=1+1;y', "x;'=1+1;y"],
  ['x; y', 'x; y'],
])('the text %j starts no formula where Excel splits on semicolons', async (name, field) => {
  const [id] = await servers.add('account', [{ name }]);
  const { text } = await servers.app.post('select', { table: 'account', id, format: 'csv' });
  expect(text.split('\r\n')[1]).toBe(`${id},${field}`);
});
