import { useServers } from '../support/harness.js';

const ids = {};
const servers = useServers({
  fill: async ({ add }) => {
    [ids.contact] = await add('contact', [{ lastname: 'Boss' }]);
    [ids.account] = await add('account', [{ name: 'North', primarycontactid: ids.contact }, { name: 'Bare' }]);
    [ids.full, ids.empty] = await add('sbx_specimen', [
      {
        sbx_name: 'Full',
        sbx_integer: 6200,
        sbx_money: -2.5,
        sbx_boolean: true,
        sbx_choice: 2,
        sbx_choices: [1, 4],
        sbx_date: '2024-04-10',
        sbx_accountid: ids.account,
      },
      {},
    ]);
    await add('sbx_specimen_contact', [{ sbx_specimenid: ids.full, contactid: ids.contact }]);
  },
});

const COLUMNS = [
  'sbx_name',
  'sbx_integer',
  'sbx_money',
  'sbx_boolean',
  'sbx_choice',
  'sbx_choices',
  'sbx_date',
  'sbx_accountid',
];
const attributes = (...names) => names.map((name) => `<attribute name="${name}"/>`).join('');
const specimens = (inner) => ({ fetchXml: `<fetch><entity name="sbx_specimen">${inner}</entity></fetch>` });
const toAccount = (extra, inner) =>
  `<link-entity name="account" from="accountid" to="sbx_accountid" link-type="outer" ${extra}>${inner}</link-entity>`;

test.each([
  ['select', { table: 'sbx_specimen', select: COLUMNS }],
  ['fetchxml', specimens(attributes(...COLUMNS))],
])('%s gives a full row and an empty one the same keys', async (endpoint, input) => {
  const [full, empty] = await servers.rows(endpoint, input);
  expect(full).toEqual({
    sbx_specimenid: ids.full,
    sbx_name: 'Full',
    sbx_integer: 6200,
    sbx_integer_formatted: '6,200',
    sbx_money: -2.5,
    sbx_money_formatted: expect.stringContaining('2.50'),
    sbx_boolean: true,
    sbx_boolean_formatted: 'Yes',
    sbx_choice: 2,
    sbx_choice_formatted: 'Green',
    sbx_choices: [1, 4],
    sbx_choices_formatted: 'Red; Blue',
    sbx_date: '2024-04-10',
    sbx_date_formatted: expect.any(String),
    sbx_accountid: ids.account,
    sbx_accountid_formatted: 'North',
    sbx_accountid_table: 'account',
  });
  expect(Object.entries(empty)).toEqual(
    Object.keys(full).map((key) => [key, key === 'sbx_specimenid' ? ids.empty : null]),
  );
});

test('all columns are the same by OData and by FetchXML, and no key is awkward', async () => {
  const rows = await servers.rows('select', { table: 'sbx_specimen', select: '*' });
  expect(await servers.rows('fetchxml', specimens('<all-attributes/>'))).toEqual(rows);
  expect(await servers.rows('fetchxml', specimens(''))).toEqual(rows);
  expect(Object.keys(rows[1])).toEqual(expect.arrayContaining([...COLUMNS, 'ownerid_table', 'createdon_formatted']));
  expect(Object.keys(rows[0]).filter((key) => /[@./]|^_|idname$/.test(key))).toEqual([]);
});

test('one row is still a list, and a missing one is a 404', async () => {
  expect(await servers.rows('select', { table: 'account', id: ids.account })).toEqual([
    { accountid: ids.account, name: 'North' },
  ]);
  for (const input of [
    { id: ids.contact },
    { id: ids.contact, select: '*' },
    { id: ids.account, filter: "name eq 'Bare'" },
  ]) {
    expect(await servers.error('select', { table: 'account', ...input })).toMatchObject({
      status: 404,
      code: 'not_found',
    });
  }
});

test('an expansion is a row, null or a list, and replaces the id of its name', async () => {
  const input = {
    table: 'account',
    select: 'primarycontactid',
    expand: 'primarycontactid,SBX_account_specimens($expand=sbx_accountid)',
  };
  const [north, bare] = await servers.rows('expand', input);
  expect(north).toEqual({
    accountid: ids.account,
    primarycontactid: { contactid: ids.contact, fullname: 'Boss' },
    primarycontactid_formatted: 'Boss',
    primarycontactid_table: 'contact',
    sbx_account_specimens: [
      { sbx_specimenid: ids.full, sbx_name: 'Full', sbx_AccountId: { accountid: ids.account, name: 'North' } },
    ],
  });
  expect(bare).toMatchObject({ primarycontactid: null, primarycontactid_table: null, sbx_account_specimens: [] });
  const related = await servers.rows('expand', {
    table: 'sbx_specimen',
    expand: 'sbx_specimen_contact($select=lastname)',
  });
  expect(related.map((row) => row.sbx_specimen_contact)).toEqual([[{ contactid: ids.contact, lastname: 'Boss' }], []]);
});

test('an owner and a reference expand to their key', async () => {
  const [row] = await servers.rows('expand', { table: 'account', expand: 'ownerid,primarycontactid/$ref' });
  expect([row.ownerid, row.primarycontactid]).toEqual([{ ownerid: expect.any(String) }, { contactid: ids.contact }]);
});

test.each([
  ['alias="a"', 'a'],
  ['', 'account1'],
])('a linked column takes the prefix of its link (%s)', async (alias, prefix) => {
  const [full, empty] = await servers.rows(
    'fetchxml',
    specimens(`<attribute name="sbx_name" alias="title"/>${toAccount(alias, attributes('name', 'primarycontactid'))}`),
  );
  expect(full).toEqual({
    sbx_specimenid: ids.full,
    title: 'Full',
    [`${prefix}_name`]: 'North',
    [`${prefix}_primarycontactid`]: ids.contact,
    [`${prefix}_primarycontactid_formatted`]: 'Boss',
    [`${prefix}_primarycontactid_table`]: 'contact',
  });
  expect(Object.keys(empty)).toEqual(Object.keys(full));
});

test('a made-up key yields to a real one', async () => {
  const inner = `${toAccount('alias="sbx"', attributes('name'))}${attributes('sbx_name', 'sbx_integer')}<attribute name="sbx_memo" alias="sbx_integer_formatted"/>`;
  const [row] = await servers.rows('fetchxml', specimens(inner));
  expect(row).toMatchObject({
    sbx_name: 'Full',
    sbx_name_: 'North',
    sbx_integer_formatted: null,
    sbx_integer_formatted_: '6,200',
  });
});

test('a cross-apply link returns one match, and a link that only filters returns none', async () => {
  const link = (type, inner) =>
    `<fetch><entity name="account">${attributes('name')}<link-entity name="sbx_specimen" from="sbx_accountid" to="accountid" alias="s" link-type="${type}">${inner}</link-entity></entity></fetch>`;
  const north = { accountid: ids.account, name: 'North' };
  expect(
    await servers.rows('fetchxml', { fetchXml: link('matchfirstrowusingcrossapply', attributes('sbx_name')) }),
  ).toEqual([{ ...north, s_sbx_name: 'Full' }]);
  expect(await servers.rows('fetchxml', { fetchXml: link('exists', '') })).toEqual([north]);
  expect(await servers.error('fetchxml', { fetchXml: link('exists', attributes('sbx_name')) })).toMatchObject({
    code: 'invalid_fetchxml',
  });
});

test('raw rows are as Dataverse sent them, without what only paging asked for', async () => {
  const direct = await servers.sandbox.webApi('sbx_specimens?$select=sbx_money,_sbx_accountid_value', {
    headers: { prefer: 'odata.include-annotations="*"' },
  });
  expect(
    await servers.rows('select', { table: 'sbx_specimen', select: 'sbx_money,sbx_accountid', format: 'raw' }),
  ).toEqual(direct.body.value);
  const rows = await servers.rows('fetchxml', {
    ...specimens(`${attributes('sbx_name')}<order attribute="sbx_integer"/>`),
    format: 'raw',
  });
  expect(rows.map((row) => Object.keys(row).sort())).toEqual([
    ['@odata.etag', 'sbx_specimenid'],
    ['@odata.etag', 'sbx_name', 'sbx_specimenid'],
  ]);
});

test.each([
  ['select', { table: 'account', select: 'primarycontactidname' }, 'unknown_column', 'primarycontactid_formatted'],
  ['select', { table: 'account', select: 'primarycontactid/fullname' }, 'invalid_input', 'expand'],
  ['expand', { table: 'account', expand: 'Acount_Tasks' }, 'unknown_column', "'Account_Tasks'"],
  ['expand', { table: 'account', expand: 'Account_Tasks,account_tasks' }, 'invalid_input', 'once'],
  ['fetchxml', specimens('\n  <attribute name="sbx_nam"/>'), 'unknown_column', "'sbx_name'"],
  ['fetchxml', specimens('\n  <atribute name="sbx_name"/>'), 'invalid_fetchxml', "'attribute'"],
  [
    'fetchxml',
    specimens('<filter>\n  <condition attribute="sbx_name" operator="lik"/></filter>'),
    'invalid_fetchxml',
    "'like'",
  ],
])('%s explains %j', async (endpoint, input, code, hint) => {
  const error = await servers.error(endpoint, input);
  expect(error).toMatchObject({ status: 400, code, hint: expect.stringContaining(hint) });
  expect(error.message.includes('line 2, column 3')).toBe(endpoint === 'fetchxml');
});
