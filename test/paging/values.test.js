import { beforeAll, describe, expect, test } from '@jest/globals';
import { startApp } from '../support/servers.js';
import { fetchOf, pluck } from '../support/data.js';
import { unthrottled, useServers } from '../support/harness.js';

const servers = useServers({ appEnv: { TZ: 'Pacific/Kiritimati' }, fill: unthrottled });

const table = 'sbx_specimen';
const BIG = ['9007199254740992', '9007199254740993', '9223372036854775807'];
const FINE = ['99999999999.0000000001', '99999999999.0000000002', '99999999999.0000000004'];
const DATES = ['1999-12-31', '2000-01-01', '2000-01-02'];
const INSTANTS = ['2024-03-31T21:59:59Z', '2024-03-31T22:00:00Z', '2024-03-31T22:00:01Z'];
const CHOICES = [[1], [1, 3], [2, 3, 4]];

const digitsOf = (text, key) => [...text.matchAll(new RegExp(`"${key}":([-\\d.]+)`, 'g'))].map((match) => match[1]);
const matching = async (filter, params) =>
  pluck((await servers.ok('filter', { table, filter, params })).value, 'sbx_name').join('');
const fetchWhere = async (condition, params) => {
  const fetchXml = fetchOf(table, `<attribute name="sbx_name"/><filter>${condition}</filter>`);
  return pluck((await servers.ok('fetchxml', { fetchXml, params })).value, 'sbx_name').join('');
};

beforeAll(() =>
  servers.add(
    table,
    ['a', 'b', 'c'].map((sbx_name, n) => ({
      sbx_name,
      sbx_bigint: BIG[n],
      sbx_decimal: FINE[n],
      sbx_date: DATES[n],
      sbx_datetime: INSTANTS[n],
      sbx_choices: CHOICES[n],
    })),
  ),
);

describe.each([
  ['sbx_bigint', BIG, '9241386435364257792', '3080462145121419264'],
  ['sbx_decimal', FINE, '299999999997.0000000007', '99999999999.0000000002'],
])('%s keeps every digit', (name, values, total, mean) => {
  test('in rows, where JSON.parse would not', async () => {
    const [first, second] = (await servers.sandbox.webApi(`sbx_specimens?$select=${name}`)).body.value;
    expect(first[name]).toBe(second[name]);
    for (const format of ['json', 'raw'])
      expect(digitsOf((await servers.app.post('select', { table, select: name, format })).text, name)).toEqual(values);
    const csv = (await servers.app.post('select', { table, select: name, format: 'csv' })).text;
    for (const value of values) expect(csv).toContain(`,${value},`);
  });

  test('in literals and params', async () => {
    expect(await matching(`${name} eq ${values[1]}`)).toBe('b');
    expect(await matching(`${name} eq @v`, { v: values[1] })).toBe('b');
    expect(await fetchWhere(`<condition attribute="${name}" operator="eq" value="@v"/>`, { v: values[1] })).toBe('b');
  });

  test('in a bare JSON number, also once it is inside a cursor', async () => {
    const body = `{"table":"${table}","filter":"${name} ge @v","params":{"v":${values[1]}},"orderBy":"${name} desc","pageSize":1}`;
    const first = await servers.app.request('filter', {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body,
    });
    const rest = await servers.rows('filter', { cursor: first.body.cursor });
    expect(pluck([...first.body.value, ...rest], 'sbx_name')).toEqual(['c', 'b']);
  });

  test('in a keyset', async () => {
    const fetchXml = fetchOf(
      table,
      `<attribute name="sbx_name"/><attribute name="${name}" alias="n"/><order attribute="${name}" descending="true"/>`,
    );
    expect(pluck(await servers.rows('fetchxml', { fetchXml, pageSize: 1 }), 'sbx_name')).toEqual(['c', 'b', 'a']);
  });

  test.each([50_000, 1])('in totals, with an aggregate limit of %d', async (aggregateLimit) => {
    await servers.configure({ aggregateLimit });
    const { text } = await servers.app.post('aggregate', {
      table,
      measures: ['sum', 'avg', 'max'].map((kind) => `${kind}(${name}) as ${kind}`),
    });
    expect(['sum', 'avg', 'max'].flatMap((key) => digitsOf(text, key))).toEqual([total, mean, values[2]]);
  });
});

test('a date-only value is the same 14 hours ahead of UTC and 11 behind', async () => {
  const behind = await startApp(servers.sandbox, { TZ: 'Pacific/Pago_Pago' });
  try {
    for (const app of [servers.app, behind]) {
      const rows = await app.post('filter', {
        table,
        select: 'sbx_date',
        filter: 'sbx_date ge @day',
        params: { day: DATES[1] },
      });
      expect(pluck(rows.body.value, 'sbx_date')).toEqual(DATES.slice(1));
      const years = await app.post('aggregate', {
        table,
        measures: 'min(sbx_date) as first',
        groupBy: 'year(sbx_date) as year',
      });
      expect(years.body.value).toMatchObject([
        { year: 1999, first: DATES[0] },
        { year: 2000, first: DATES[1] },
      ]);
    }
  } finally {
    await behind.stop();
  }
});

test.each(['2024-04-01T00:00:00+02:00', '2024-03-31T16:30:00-05:30'])('%s compares as an instant', async (at) => {
  expect(await matching(`sbx_datetime eq ${at}`)).toBe('b');
  expect(await matching('sbx_datetime ge @at', { at })).toBe('bc');
  expect(await fetchWhere(`<condition attribute="sbx_datetime" operator="lt" value="${at}"/>`)).toBe('a');
  expect(
    (await servers.ok('aggregate', { table, measures: 'count', filter: `sbx_datetime gt ${at}` })).value[0].count,
  ).toBe(1);
});

test('a multi-select is an array, and filters by what it contains', async () => {
  expect(pluck((await servers.ok('select', { table, select: 'sbx_choices' })).value, 'sbx_choices')).toEqual(CHOICES);
  const contains = "Microsoft.Dynamics.CRM.ContainValues(PropertyName='sbx_choices',PropertyValues=@v)";
  expect(await matching(contains, { v: [3] })).toBe('bc');
  expect(await matching(`not ${contains}`, { v: [2, 4] })).toBe('ab');
  expect(
    await fetchWhere('<condition attribute="sbx_choices" operator="contain-values"><value>1</value></condition>'),
  ).toBe('ab');
});
