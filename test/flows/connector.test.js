import { readWorkbook } from '../export/workbook.js';
import { readCsv, readHtml } from '../reports/read.js';
import { connectTo, inputsOf, operations, outputOf } from './connector-player.js';
import { bodyOf, contactIdsOf, useKeyedApp } from './platform.js';
import { mismatches } from './schemas.js';

const env = useKeyedApp();

const FETCH_XML = `<fetch><entity name="contact"><attribute name="fullname" />
  <filter><condition attribute="statecode" operator="eq" value="@state" /></filter>
  <link-entity name="account" from="accountid" to="parentcustomerid" link-type="outer" alias="company">
    <attribute name="name" />
  </link-entity></entity></fetch>`;
const ODATA = { table: 'contact', select: 'fullname,annualincome', expand: 'parentcustomerid_account($select=name)' };

/** What a maker fills in, for each action that returns rows. */
const queries = {};
beforeAll(async () => {
  const fetchxml = '<fetch><entity name="contact"><attribute name="lastname" /></entity></fetch>';
  const body = { name: 'Everyone', returnedtypecode: 'contact', querytype: 0, fetchxml };
  bodyOf(await env.sandbox.webApi('userqueries', { method: 'POST', body }));
  const { dropDown } = connectTo(env.app);
  const view = async (id, name) => ({
    table: 'contact',
    id: (await dropDown(id, 'id', { table: 'contact' }))[name],
  });
  Object.assign(queries, {
    ListRows: { ...ODATA, filter: 'statecode eq @state', params: { state: 0 } },
    RunFetchXml: { fetchXml: FETCH_XML, params: { state: 0 } },
    RunSql: {
      sql: 'SELECT fullname, contactid, statecodename FROM contact WHERE statecode = @state',
      params: { state: 0 },
    },
    RunSystemView: await view('RunSystemView', 'Active Contacts'),
    RunPersonalView: await view('RunPersonalView', 'Everyone'),
    AggregateRows: { table: 'contact', measures: 'count,avg(annualincome) as mean', groupBy: 'jobtitle' },
    GetRow: { ...ODATA, id: env.contactIds[0] },
  });
});

const idsWhere = (holds) => Object.keys(operations).filter(holds);
const WITH_COLUMNS = idsWhere(
  (id) =>
    !['ListRecords', 'ListChanges', 'WhenRowsChange'].includes(id) &&
    outputOf(id).properties?.value?.items['x-ms-dynamic-schema'],
);

test('every action that runs a query offers its columns', () => {
  expect(WITH_COLUMNS.toSorted()).toEqual(Object.keys(queries).sort());
});

describe.each(['older', 'newer'])('with the %s extensions', (style) => {
  test('every table input is a drop-down of the tables', async () => {
    for (const id of idsWhere((id) => inputsOf(id).table && !operations[id]['x-ms-visibility'])) {
      const tables = await connectTo(env.app, style).dropDown(id, 'table');
      expect(tables).toMatchObject({ Account: 'account', Contact: 'contact' });
    }
  });

  test("a view is chosen from the table's views of that kind", async () => {
    const { dropDown } = connectTo(env.app, style);
    const titles = async (id, table) => Object.keys(await dropDown(id, 'id', { table }));
    expect(await titles('RunSystemView', 'account')).toEqual(['Active Accounts', 'My Records']);
    expect(await titles('RunSystemView', 'contact')).toEqual(['Active Contacts', 'My Records']);
    expect(await titles('RunPersonalView', 'contact')).toEqual(['Everyone', 'My User Query']);
  });

  test.each(WITH_COLUMNS)('the dynamic content of %s is the columns that it returns', async (id) => {
    const { call, rowSchema } = connectTo(env.app, style);
    const [schema, reply] = await Promise.all([rowSchema(id, queries[id]), call(id, queries[id])]);
    expect(Object.keys(schema.properties)).toEqual(Object.keys(reply.value[0]));
    expect(JSON.stringify(schema)).not.toContain('"type":[');
    expect(mismatches({ items: schema }, reply.value)).toEqual([]);
    expect(mismatches(outputOf(id), reply)).toEqual([]);
  });

  test('a table alone is enough for dynamic content', async () => {
    const { properties } = await connectTo(env.app, style).rowSchema('ListRows', { table: 'account' });
    expect(Object.keys(properties).sort()).toEqual(['accountid', 'name']);
  });
});

describe("in place of the Dataverse connector's actions", () => {
  const asked = { entityName: 'contact', $select: 'fullname,annualincome', $expand: 'Contact_Tasks($select=subject)' };

  test.each(['older', 'newer'])("the %s extensions offer Dataverse's own keys", async (style) => {
    const { call, rowSchema, dropDown } = connectTo(env.app, style);
    const row = await call('GetItem', { ...asked, recordId: env.contactIds[0] });
    const { value } = await call('ListRecords', asked);
    for (const [id, rows] of Object.entries({ GetItem: [row], ListRecords: value })) {
      const schema = await rowSchema(id, asked);
      expect(Object.keys(schema.properties)).toEqual(
        expect.arrayContaining([
          '@odata.id',
          'annualincome@OData.Community.Display.V1.FormattedValue',
          'Contact_Tasks',
        ]),
      );
      expect(mismatches({ items: schema }, rows)).toEqual([]);
      expect(await dropDown(id, 'entityName')).toMatchObject({ Contact: 'contact' });
    }
    expect(row.contactid).toBe(env.contactIds[0]);
  });

  test('pagination reads every row through the connection', async () => {
    const { rows, pages } = await connectTo(env.app).callPaged('ListRecords', { ...asked, pageSize: 15 });
    expect(pages).toBeGreaterThanOrEqual(3);
    expect(contactIdsOf(rows)).toEqual(env.contactIds);
  });
});

test.each(WITH_COLUMNS.filter((id) => id !== 'GetRow'))('pagination reads all of %s', async (id) => {
  const { call, callPaged } = connectTo(env.app);
  const { value: whole } = await call(id, queries[id]);
  const { rows, pages } = await callPaged(id, { ...queries[id], pageSize: Math.floor(whole.length / 3) });
  expect(pages).toBeGreaterThanOrEqual(3);
  expect(rows).toHaveLength(whole.length);
  expect(rows).toEqual(expect.arrayContaining(whole));
});

test.each(WITH_COLUMNS.filter((id) => id !== 'GetRow'))('%s comes whole as a workbook, CSV and HTML', async (id) => {
  const { call } = connectTo(env.app);
  const { value } = await call(id, queries[id]);
  const asked = { ...queries[id], pageSize: Math.ceil(value.length / 2) };
  const html = readHtml(await call(`${id}_AsHtml`, asked));
  const csv = readCsv(await call(`${id}_AsFile`, { ...asked, format: 'csv' }));
  const [{ rows }] = readWorkbook(Buffer.from((await call(`${id}_AsFile`, asked)).$content, 'base64'));
  expect(html[0][0]).toMatch(/^(Full Name|Last Name|Job Title)$/);
  for (const lines of [html, csv, rows]) expect([lines[0], lines.length]).toEqual([html[0], value.length + 1]);
  expect(outputOf(`${id}_AsFile`)).toMatchObject({ type: 'string', format: 'binary' });
});

test.each([
  ['ReadPart', 'ListRows'],
  ['ReadPart', 'RunFetchXml'],
  ['ListRows', 'ListRows'],
  ['RunFetchXml', 'RunFetchXml'],
  ['RunSql', 'RunSql'],
])('%s reads the parts of a query of %s, each row once', async (reader, id) => {
  const { call, callPaged } = connectTo(env.app);
  const split = await call('SplitQuery', { ...queries[id], parts: 3, pageSize: 15 });
  expect(mismatches(outputOf('SplitQuery'), split)).toEqual([]);
  const repeated = reader === id ? queries[id] : {};
  const parts = await Promise.all(split.value.map(({ cursor }) => callPaged(reader, { ...repeated, cursor })));
  expect(parts.map(({ pages }) => pages > 1)).toEqual([true, true, true]);
  expect(contactIdsOf(parts.flatMap(({ rows }) => rows))).toEqual(env.contactIds);
});

test.each([
  ['ListTables', {}],
  ['DescribeTable', { table: 'contact' }],
  ['CheckConnection', { table: 'contact' }],
])('%s answers as it declares', async (id, values) => {
  expect(mismatches(outputOf(id), await connectTo(env.app).call(id, values))).toEqual([]);
});
