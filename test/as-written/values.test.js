import { fetchOf, guid, pluck } from '../support/data.js';
import { rowsOf, useServers } from '../support/harness.js';

const NAMES = ['abc', 'axc', 'abcd', 'cab', 'a%c', 'ac', null];
const servers = useServers({
  async fill({ add, control, write }) {
    await control('PUT', 'columns/sbx_specimen/sbx_agentType', { type: 'choice' });
    await add('sbx_specimen', [
      {
        sbx_name: 'abc',
        sbx_choice: 1,
        sbx_choices: [1, 2],
        sbx_boolean: true,
        sbx_date: '1980-04-23',
        sbx_agentType: 2,
      },
      {
        sbx_name: 'axc',
        sbx_choice: 4,
        sbx_choices: [3],
        sbx_boolean: false,
        sbx_datetime: '1980-04-23T14:30:00Z',
        statecode: 1,
      },
      ...NAMES.slice(2).map((sbx_name) => ({ sbx_name })),
    ]);
    await add('contact', [{ lastname: 'Hidden', donotemail: true, createdon: '2019-01-01T00:00:00Z' }]);
    await write('POST', 'contacts', {
      lastname: 'Old task',
      Contact_Tasks: [{ subject: 'Old', overriddencreatedon: '2020-01-15T10:00:00Z' }],
    });
  },
});

const condition = (attribute, operator, value, more = '') =>
  `<condition attribute="${attribute}" operator="${operator}" value="${value}" ${more}/>`;
const fetchWhere = (conditions) =>
  fetchOf('sbx_specimen', `<attribute name="sbx_name"/><filter>${conditions}</filter>`);
async function found(test, params) {
  const [endpoint, input] = test.startsWith('<')
    ? ['fetchxml', { fetchXml: fetchWhere(test) }]
    : ['filter', { table: 'sbx_specimen', filter: test }];
  const { value, warnings } = await servers.ok(endpoint, { ...input, params });
  expect(warnings).toBeUndefined();
  return pluck(value, 'sbx_name');
}

describe.each([
  ['sbx_choice', 'BLUE', ['axc']],
  ['statecode', 'Inactive', ['axc']],
  ['sbx_boolean', 'No', ['axc']],
  ['sbx_choice', '1', ['abc']],
  ['sbx_date', '4/23/1980', ['abc']],
  ['sbx_date', '23.4.1980', ['abc']],
  ['sbx_datetime', '4/23/1980 2:30 PM', ['axc']],
  ['SBX_AGENTTYPE', 'Green', ['abc']],
])('%s equal to %s', (column, value, names) => {
  test('is found in either language, as a literal and as a param', async () => {
    expect(await found(`${column} eq '${value}'`)).toEqual(names);
    expect(await found(`${column} in @v`, { v: [value] })).toEqual(names);
    expect(await found(condition(column, 'eq', value))).toEqual(names);
    expect(await found(condition(column, 'in', '@v'), { v: value })).toEqual(names);
  });
});

test.each([
  ["sbx_choices eq 'Green'", ['abc']],
  ["Microsoft.Dynamics.CRM.In(PropertyName='sbx_choice',PropertyValues=['Red','4'])", ['abc', 'axc']],
  ['sbx_date eq 4/23/1980', ['abc']],
  ['sbx_name is null', [null]],
  ['sbx_choice IS NOT NULL', ['abc', 'axc']],
  [condition('sbx_choices', 'in', '1,2'), ['abc']],
  [condition('sbx_choices', 'eq', '1,2'), ['abc']],
  [condition('sbx_choice', 'in', '1,Blue'), ['abc', 'axc']],
  ['<condition attribute="sbx_choice" operator="in" value=""><value>4</value></condition>', ['axc']],
  [condition('sbx_choice', 'not-null', ''), ['abc', 'axc']],
  [condition('sbx_choice', 'ge', '', 'valueof="sbx_choice"'), ['abc', 'axc']],
])('%s', async (test, names) => expect(await found(test)).toEqual(names));

test.each(['a%', '%c', '%b%', 'a%c', 'a_c', 'a[%]c', 'a[bx]%', '%', 'a%c%', 'a%b%d', '_%_'])(
  'like %s matches what it does in FetchXML',
  async (pattern) => {
    const rows = async (input) => pluck(await servers.rows(input.table ? 'filter' : 'fetchxml', input), 'sbx_name');
    for (const [word, operator] of [
      ['like', 'like'],
      ['not like', 'not-like'],
    ]) {
      const expected = await rows({ fetchXml: fetchWhere(condition('sbx_name', operator, pattern)) });
      expect(await rows({ table: 'sbx_specimen', filter: `sbx_name ${word} '${pattern}'` })).toEqual(expected);
    }
  },
);

test('a yes/no compares with its own labels, and a number costs no request for them', async () => {
  const app = await servers.newApp();
  const ask = async (filter) =>
    pluck(rowsOf(await app.post('filter', { table: 'contact', select: 'lastname', filter })), 'lastname');
  expect(await ask('donotemail eq true and statecode eq 0')).toEqual(['Hidden']);
  expect(await servers.requestsFor('OptionSet')).toHaveLength(0);
  expect(await ask("donotemail eq 'do not allow'")).toEqual(['Hidden']);
  expect(await servers.requestsFor('OptionSet')).toHaveLength(1);
});

test('a label that two options share is a 400 that lists them, and a label of digits stays a number', async () => {
  const app = await servers.newApp();
  const ask = (value) => app.post('filter', { table: 'sbx_specimen', filter: `sbx_choice eq '${value}'` });
  await servers.fault({ kind: 'replace', match: 'OptionSet', find: '"Blue"', replace: '"Red"', times: 9 });
  expect((await ask('red')).body.error).toMatchObject({
    code: 'invalid_filter',
    hint: "Give the number of one: 'Red' (1), 'Red' (4).",
  });
  expect(pluck(rowsOf(await ask('1')), 'sbx_name')).toEqual(['abc']);
});

test('a column with a capital in its name works wherever a column does', async () => {
  const table = 'sbx_specimen';
  const [row] = await servers.rows('page', { table, select: 'sbx_agenttype', orderBy: 'sbx_agentType desc', top: 1 });
  expect(row).toMatchObject({ sbx_agentType: 2, sbx_agentType_formatted: 'Green' });
  const group =
    '<attribute name="sbx_AgentType" alias="kind" groupby="true"/><order attribute="sbx_agenttype" descending="true"/>';
  expect(
    pluck(await servers.rows('fetchxml', { fetchXml: fetchOf(table, group, 'aggregate="true"') }), 'kind'),
  ).toEqual([2, null]);
  expect(
    pluck(await servers.rows('aggregate', { table, measures: 'count', groupBy: 'sbx_agenttype' }), 'sbx_agentType'),
  ).toEqual([null, 2]);
});

test.each([
  "Microsoft.Dynamics.CRM.OnOrBefore(PropertyName='createdon'",
  "t/Microsoft.Dynamics.CRM.OnOrBefore(PropertyName='createdon'",
  "Microsoft.Dynamics.CRM.OnOrBefore(PropertyName='t/createdon'",
])("inside a lambda, %s tests the child's column", async (call) => {
  const filter = `Contact_Tasks/any(t: ${call},PropertyValue='2020-12-31'))`;
  expect(pluck(await servers.rows('filter', { table: 'contact', select: 'lastname', filter }), 'lastname')).toEqual([
    'Old task',
  ]);
  expect(await servers.rows('aggregate', { table: 'contact', measures: 'max(lastname) as name', filter })).toEqual([
    { name: 'Old task' },
  ]);
  expect(pluck(await servers.rows('aggregate', { table: 'contact', measures: 'count', filter }), 'count')).toEqual([1]);
});

test('a key of the reply can be selected', async () => {
  const plain = await servers.rows('select', { table: 'sbx_specimen', select: 'sbx_choice,sbx_accountid' });
  for (const select of [
    'sbx_choice_formatted,sbx_accountid_table',
    'sbx_choice@OData.Community.Display.V1.FormattedValue,_sbx_accountid_value@Microsoft.Dynamics.CRM.lookuplogicalname',
  ])
    expect(await servers.rows('select', { table: 'sbx_specimen', select })).toEqual(plain);
  const fetchXml = fetchOf(
    'sbx_specimen',
    '<attribute name="sbx_choice_formatted"/><attribute name="sbx_accountid_table"/>',
  );
  expect(await servers.rows('fetchxml', { fetchXml })).toEqual(plain);
});

test("beside $filter, an alias is in Dataverse's form", async () => {
  const ask = async (query) =>
    pluck(rowsOf(await servers.app.get('filter', `table=sbx_specimen&${query}`)), 'sbx_name');
  expect(await ask("$filter=sbx_name%20eq%20@p1&@p1='abc'")).toEqual(['abc']);
  expect(await ask('$filter=sbx_name%20eq%20@p1&@p1=null')).toEqual([null]);
  expect(await ask('$filter=sbx_name%20eq%20@p1&@p1=abc')).toEqual(['abc']);
});

describe('search', () => {
  beforeAll(async () => {
    const [company] = await servers.add('account', [
      { name: 'Yew & Co', accountnumber: '50%' },
      { name: 'Old yew', accountnumber: '500' },
    ]);
    await servers.add('sbx_specimen', [{ sbx_name: 'linked', sbx_accountid: company, sbx_integer: 42 }]);
    const fields = [
      ['sbx_name', 'like', 0],
      ['sbx_choice', 'like', 0],
      ['sbx_accountid', 'like', 0],
      ['sbx_integer', 'eq', 1],
      ['sbx_date', 'on', 3],
    ];
    const filter = `<filter type="or" isquickfindfields="1">${fields.map(([name, operator, place]) => condition(name, operator, `{${place}}`)).join('')}</filter>`;
    const fetchxml = fetchOf('sbx_specimen', `<attribute name="sbx_name"/>${filter}`);
    await servers.add('savedquery', [
      { savedqueryid: guid(9), name: 'Find', returnedtypecode: 'sbx_specimen', querytype: 4, fetchxml },
    ]);
  });

  test.each([
    ['account', 'yew & ', ['Yew & Co']],
    ['account', '*yew', ['Old yew', 'Yew & Co']],
    ['account', '50%', ['Yew & Co']],
    ['sbx_specimen', 'blu', ['axc']],
    ['sbx_specimen', 'yew', ['linked']],
    ['sbx_specimen', 42, ['linked']],
    ['sbx_specimen', '1980-04-23', ['abc']],
    ['sbx_specimen', '99999999999', []],
  ])("%s's quick find looks for %s", async (table, search, names) => {
    const rows = await servers.rows('savedquery', { table, search, pageSize: 1 });
    expect(rows.map((row) => row.name ?? row.sbx_name)).toEqual(names);
  });

  test('goes with a quick find, and with nothing else', async () => {
    expect(await servers.rows('savedquery', { id: guid(9), search: 'cab' })).toHaveLength(1);
    expect(await servers.error('savedquery', { name: 'Find' })).toMatchObject({
      status: 400,
      hint: expect.stringContaining('search'),
    });
    expect(await servers.error('savedquery', { name: 'Active Accounts', search: 'a' })).toMatchObject({ status: 400 });
    expect(await servers.error('savedquery', { table: 'task', search: 'a' })).toMatchObject({ status: 404 });
  });
});
