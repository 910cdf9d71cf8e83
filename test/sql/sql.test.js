import { inflateSync } from 'node:zlib';
import { folderOf } from '../published/files.js';
import { guid, pluck } from '../support/data.js';
import { useServers } from '../support/harness.js';

const DAY_MS = 86_400_000;
const [CONTOSO, FABRIKAM, EMPTY] = [1, 2, 3].map((number) => guid(100 + number));
const CONTACTS = [
  ["O'Dell", 'C:\\new\\', 10, 2, CONTOSO, '2019-12-31T23:30:00Z', '1990-05-01'],
  ['Baker', '@job', 20, 1, CONTOSO, '2020-01-01T00:00:00Z', '1990-05-02'],
  ['Cole', null, null, 3, FABRIKAM, '2020-06-01T00:00:00Z', null],
  ['Dunn', '50% off', 5, null, null, new Date(Date.now() - DAY_MS).toISOString().slice(0, 19) + 'Z', null],
];
const optional = (type) => ({ type, optional: true });
const QUERIES = {
  people: {
    query: {
      sql: `SELECT lastname AS [Last name], parentcustomeridname FROM contact
        WHERE jobtitle LIKE '%' + @part + '%' AND NOT annualincome < @floor AND lastname <> 'x' ORDER BY createdon`,
    },
    params: { part: optional('string'), floor: optional('number') },
  },
  firms: {
    query: {
      sql: `SELECT name FROM account a
        WHERE NOT EXISTS (SELECT 1 FROM contact WHERE parentcustomerid = a.accountid AND lastname = @name) ORDER BY name`,
    },
    params: { name: optional('string') },
  },
  ids: { query: { sql: 'SELECT parentcustomerid FROM contact WHERE parentcustomerid IS NOT NULL' } },
  busy: {
    query: { sql: 'SELECT COUNT(*) n FROM contact GROUP BY lastname HAVING SUM(annualincome) > @floor' },
    params: { floor: { type: 'number' } },
  },
};

const servers = useServers({
  appEnv: { QUERIES_DIR: folderOf(QUERIES) },
  async fill({ add, reset }) {
    await reset();
    await add('account', [
      { accountid: CONTOSO, name: 'Contoso' },
      { accountid: FABRIKAM, name: 'Fabrikam' },
      { accountid: EMPTY, name: 'Empty' },
    ]);
    await add(
      'contact',
      CONTACTS.map(([lastname, jobtitle, annualincome, familystatuscode, id, createdon, birthdate], index) => ({
        ...{ contactid: guid(index + 1), lastname, jobtitle, annualincome, familystatuscode, createdon, birthdate },
        parentcustomerid: id && { table: 'account', id },
      })),
    );
  },
});
const rows = (sql, more) => servers.rows('sql', { sql, ...more });
const names = async (where, more) =>
  pluck(await rows(`SELECT lastname FROM contact c WHERE ${where} ORDER BY 1`, more), 'lastname');

test('a row holds exactly the select list, in its order', async () => {
  const [row, ...others] = await rows(`-- The best paid
    select Top (1) [c].[LastName] as [Last name], familystatuscodename, "annualincome" 'pay', firm = a.name,
      parentcustomeridname /* its label */
    from dbo.Contact c with (nolock) inner join [dbo].[account] as a (nolock) on a.accountid = c.parentcustomerid
    order by pay desc;`);
  expect([Object.entries(row), others]).toEqual([
    [
      ['Last name', 'Baker'],
      ['familystatuscodename', 'Single'],
      ['pay', 20],
      ['firm', 'Contoso'],
      ['parentcustomeridname', 'Contoso'],
    ],
    [],
  ]);
});

test('a star is every column, and LIMIT is TOP', async () => {
  const found = await rows('SELECT a.* FROM contact JOIN account a ON parentcustomerid = a.accountid LIMIT 2');
  expect(found).toHaveLength(2);
  expect(Object.keys(found[0])).toEqual(Object.keys((await rows('SELECT * FROM account'))[0]));
});

test.each([
  ["lastname = N'O''Dell' AND jobtitle = 'C:\\new\\'", ["O'Dell"]],
  ["jobtitle = '@job'", ['Baker']],
  ["jobtitle <> '@job'", ['Dunn', "O'Dell"]],
  ["jobtitle LIKE '%[%]%'", ['Dunn']],
  ["familystatuscode IN ('married', 3)", ['Cole', "O'Dell"]],
  ["familystatuscodename = 'Single' OR parentcustomeridname LIKE 'Fab%'", ['Baker', 'Cole']],
  ['1 = 1 AND donotemail = 1', []],
  ['YEAR(createdon) = 2020', ['Baker', 'Cole']],
  ['createdon > DATEADD(day, -2, GETUTCDATE()) AND createdon < GETDATE()', ['Dunn']],
  ["createdon = DATEADD(mm, -5, '2020-06-01')", ['Baker']],
  ["birthdate >= '19900502'", ['Baker']],
  ["birthdate < '1990-05-01 12:00'", ["O'Dell"]],
  ["birthdate IN ('1990-05-01 12:00', '1990-05-02')", ['Baker']],
  ["parentcustomerid NOT IN (SELECT accountid FROM account WHERE name = 'Contoso')", ['Cole']],
  ["parentcustomerid NOT IN (SELECT accountid FROM account WHERE name = 'x')", ['Baker', 'Cole', 'Dunn', "O'Dell"]],
  ['NOT EXISTS (SELECT * FROM account WHERE accountid = c.parentcustomerid)', ['Dunn']],
])('WHERE %s', async (where, expected) => expect(await names(where)).toEqual(expected));

test('a param is a value, a list or null', async () => {
  const params = { list: 'Cole,Dunn', one: 'Cole,Dunn', none: null };
  expect(await names('lastname IN @list AND lastname NOT IN (@one) AND @none IS NULL', { params })).toEqual([
    'Cole',
    'Dunn',
  ]);
  expect(await names('jobtitle = @none OR jobtitle <> @none', { params: { none: null } })).toEqual([]);
});

test('a year is that of timeZone', async () => {
  expect(await names('YEAR(createdon) = 2020', { timeZone: 'Europe/Berlin' })).toEqual(['Baker', 'Cole', "O'Dell"]);
});

test('groups by a part of a date are those of timeZone, or else of UTC', async () => {
  const sql = `SELECT YEAR(createdon) y, DATEPART(qq, createdon) q, COUNT(*) n FROM contact WHERE createdon < '2020-02-01'
    GROUP BY YEAR(createdon), DATEPART(quarter, createdon)`;
  expect(await rows(sql, { timeZone: 'Europe/Berlin' })).toEqual([{ y: 2020, q: 1, n: 2 }]);
  expect(await rows(sql)).toEqual([
    { y: 2019, q: 4, n: 1 },
    { y: 2020, q: 1, n: 1 },
  ]);
});

test('a list may be longer than one request holds', async () => {
  const params = { ids: Array.from({ length: 3_000 }, (_, index) => guid(index + 2)) };
  expect(await rows('SELECT lastname FROM contact WHERE contactid IN @ids', { params })).toHaveLength(3);
  expect(await rows('SELECT SUM(annualincome) s FROM contact WHERE contactid IN @ids', { params })).toEqual([
    { s: 25 },
  ]);
});

test('NOT IN gives no row beside a null, and says so', async () => {
  const sql = 'SELECT name FROM account WHERE accountid NOT IN (SELECT parentcustomerid FROM contact)';
  expect(await servers.ok('sql', { sql })).toMatchObject({ value: [], warnings: [expect.stringMatching(/a null/)] });
});

test('a choice sorts by its number, and its label by the text', async () => {
  const by = async (sort) =>
    pluck(await rows(`SELECT lastname FROM contact WHERE familystatuscode > 0 ORDER BY ${sort}`), 'lastname');
  expect(await by('familystatuscode')).toEqual(['Baker', "O'Dell", 'Cole']);
  expect(await by('parentcustomeridname DESC, familystatuscode')).toEqual(['Cole', 'Baker', "O'Dell"]);
  expect(await by('familystatuscodename')).toEqual(['Cole', "O'Dell", 'Baker']);
});

test('the SUM of no values is null, and totals need not be selected to filter or sort by them', async () => {
  expect(
    await rows(`SELECT a.name, SUM(c.annualincome) FROM account a JOIN contact c ON c.parentcustomerid = a.accountid
      GROUP BY a.name HAVING MIN(c.lastname) < 'x' ORDER BY COUNT(*)`),
  ).toEqual([
    { name: 'Fabrikam', sum_annualincome: null },
    { name: 'Contoso', sum_annualincome: 30 },
  ]);
});

test('it sends what the FetchXML written by hand sends', async () => {
  const fetchXml = `<fetch><entity name="contact"><attribute name="lastname"/><order attribute="lastname"/>
    <filter type="and"><condition attribute="annualincome" operator="gt" value="5"/></filter></entity></fetch>`;
  const sql = 'SELECT lastname FROM contact WHERE annualincome > 5 ORDER BY lastname';
  expect(await servers.sent('sql', { sql })).toEqual(await servers.sent('fetchxml', { fetchXml }));
});

test('the body alone can be the statement, and schema and split take one', async () => {
  const sql = 'SELECT lastname AS who FROM contact';
  expect((await servers.app.post('sql', sql)).body.value).toHaveLength(4);
  expect(JSON.stringify(await servers.ok('schema', { sql }))).toContain('"required":["who"]');
  const { value: parts } = await servers.ok('split', { sql, parts: 2 });
  const found = await Promise.all(parts.map(({ cursor }) => servers.rows('split', { cursor })));
  expect(pluck(found.flat(), 'who').sort()).toEqual(['Baker', 'Cole', 'Dunn', "O'Dell"]);
});

test('explain shows the FetchXML as text that can be run', async () => {
  const sql = "SELECT lastname FROM contact WHERE jobtitle = '50% off'";
  const { requests } = await servers.ok('sql', { sql, explain: true });
  expect(pluck(await servers.rows('fetchxml', { fetchXml: requests[0].fetchXml }), 'lastname')).toEqual(['Dunn']);
});

test('a report shows the select list, with aliases as headings', async () => {
  const report = async (sql) =>
    (await servers.app.post('sql', { sql, format: 'csv', report: true })).text.trim().split('\r\n');
  expect(
    await report('SELECT TOP 1 familystatuscode AS [Married?], lastname FROM contact ORDER BY annualincome DESC'),
  ).toEqual(['Married?,Last Name', 'Single,Baker']);
  expect(
    await report(`SELECT COUNT(*) n, familystatuscode id, familystatuscodename label FROM contact
      GROUP BY familystatuscode HAVING SUM(annualincome) > 10`),
  ).toEqual(['n,id,label', '1,1,Single']);
  const [headings] = await report('SELECT ownerid, owneridname, statecode, statecodename FROM contact');
  expect(headings).toBe('Owner (id),Owner,Status (value),Status');
});

test.each([
  ['SELECT name\nFROM account\nWHERE nmae = 1', /line 3, column 7 of the SQL.*Did you mean 'name'/, 'unknown_column'],
  ['SELECT name FROM acount', /column 18 of the SQL.*account/, 'unknown_table'],
  ['DELETE FROM account', /column 1 .*Only a SELECT/],
  ['SELECT name FROM account; SELECT name FROM account', /column 27 .*second SELECT/],
  ['SELECT name FROM account UNION SELECT name FROM account', /cannot be combined/],
  ['SELECT CASE WHEN 1 = 1 THEN 1 END FROM account', /CASE/],
  ['SELECT revenue * 2 FROM account', /Arithmetic/],
  ['SELECT LEN(name) FROM account', /column 8 .*function/],
  ["SELECT name FROM account WHERE name = 'x", /closing quote/],
  ["SELECT name FROM account WHERE name = 'O'Brien' AND revenue > 1", /column 42 .*twice/],
  ['SELECT name FROM account WHERE name = ‘x’', /curly/],
  ['SELECT name FROM account a, contact c', /JOIN contact/],
  ["SELECT name FROM account WHERE CAST(createdon AS date) = '2024-03-01'", /For a day/],
  ["SELECT name FROM account WHERE ISNULL(name, '') = ''", /IS NULL/],
  ['SELECT TOP 0 name FROM account', /from 1/],
  ['SELECT name FROM account a RIGHT JOIN contact c ON 1 = 1', /inner and left/],
  ['SELECT name FROM account a JOIN contact c ON a.name > c.lastname', /equality/],
  ['SELECT name FROM account a LEFT JOIN contact ON parentcustomerid = a.accountid AND revenue > 1', /its own table/],
  ['SELECT createdon FROM account a JOIN contact c ON c.parentcustomerid = a.accountid', /a\.createdon/],
  ['SELECT name, NAME FROM account', /Two columns/],
  ['SELECT name AS __proto__ FROM account', /cannot be an alias/],
  ['SELECT name, COUNT(*) FROM account', /GROUP BY/],
  ['SELECT name FROM account WHERE COUNT(*) > 1', /HAVING/],
  ['SELECT name FROM account WHERE MONTH(createdon) = 1', /with dates/],
  ["SELECT name FROM account WHERE revenue > 'much'", /not a number/],
  ['SELECT DISTINCT name FROM account ORDER BY revenue', /has to be selected/],
  ['SELECT name FROM account ORDER BY ownerid', /owneridname/],
  ['SELECT COUNT(*) FROM account GROUP BY owneridname', /Add ownerid/],
  [
    'SELECT name FROM account a WHERE EXISTS (SELECT COUNT(*) FROM contact WHERE parentcustomerid = a.accountid)',
    /totals/,
  ],
  [`SELECT name FROM account WHERE ${'('.repeat(101)}`, /limit of 100/],
  [`SELECT name FROM account WHERE revenue IN (${'1,'.repeat(10_000)}1)`, /limit of 10,000/],
])('statement %# is refused, in the words of SQL', async (sql, reason, code = 'invalid_sql') => {
  const { message, hint, ...error } = await servers.error('sql', { sql });
  expect(error).toMatchObject({ status: 400, code });
  expect(`${message} ${hint}`).toMatch(reason);
  expect(`${message} ${hint}`).not.toMatch(/FetchXML/i);
});

describe('a published statement', () => {
  const people = async (params) => pluck(await servers.rows('q-people', { params }), 'Last name');

  test('drops the condition of a param that is left out, and takes wildcards as text', async () => {
    expect(await people({})).toEqual(["O'Dell", 'Baker', 'Cole', 'Dunn']);
    expect(await people({ floor: 10 })).toEqual(["O'Dell", 'Baker']);
    expect(await people({ part: '%' })).toEqual(['Dunn']);
  });

  test('drops a subquery that is left with no condition', async () => {
    const firms = async (params) => pluck(await servers.rows('q-firms', { params }), 'name');
    expect(await firms({ name: 'Cole' })).toEqual(['Contoso', 'Empty']);
    expect(await firms({})).toEqual(['Contoso', 'Empty', 'Fabrikam']);
  });

  test.each([
    ['people', {}, new RegExp(`${CONTOSO}|${guid(1)}|2019`), 4],
    ['ids', {}, new RegExp(`Contoso|${guid(1)}`), 3],
    ['busy', { params: { floor: 1 } }, /baker|annualincome/i, 3],
  ])('%s shows nothing beyond its select list in raw rows or cursors', async (name, input, secret, count) => {
    const pages = await servers.pages(`q-${name}`, { ...input, format: 'raw', pageSize: 1 });
    const cursors = pages.flatMap(({ cursor }) =>
      cursor ? inflateSync(Buffer.from(cursor, 'base64url').subarray(1)) : [],
    );
    expect(pages).toHaveLength(count);
    expect(JSON.stringify(pages) + cursors.join()).not.toMatch(secret);
  });
});
