import { fetchOf, guid, pluck, times } from '../support/data.js';
import { useServers } from '../support/harness.js';
import { folderOf } from './files.js';

const text = { type: 'string' };
const optional = { type: 'integer', optional: true };
const BOUNDS = { low: optional, high: optional };
const odata = (filter, params, more) => ({
  query: { table: 'contact', select: 'lastname', orderBy: 'lastname', filter, ...more },
  params,
});
const fetch = (operator, values, params, attribute = 'annualincome') => {
  const inner = values.map((value) => `<value>${value}</value>`).join('');
  const filter = `<filter><condition attribute="${attribute}" operator="${operator}">${inner}</condition></filter>`;
  return {
    query: { fetchXml: fetchOf('contact', `<attribute name="lastname"/><order attribute="lastname"/>${filter}`) },
    params,
  };
};
const call = (name, values, column = "'annualincome'") =>
  `Microsoft.Dynamics.CRM.${name}(PropertyName=${column},PropertyValues=[${values}])`;

const QUERIES = {
  between: odata(call('Between', '@low,@high'), BOUNDS),
  fetchbetween: fetch('between', ['@low', '@high'], BOUNDS),
  named: odata(call('Between', '@low,@high', '@column'), BOUNDS, { params: { column: 'annualincome' } }),
  lambda: odata(`Contact_Tasks/any(t: ${call('Between', '@low,@high', "'actualdurationminutes'")})`, BOUNDS),
  outside: odata(call('NotBetween', '@low,@high'), BOUNDS),
  negated: odata(`not ${call('Between', '@low,@high')}`, BOUNDS),
  fetchoutside: fetch('not-between', ['@low', '@high'], BOUNDS),
  floor: odata(call('Between', '"3",@high'), { high: optional }),
  fetchfloor: fetch('between', ['3', '@high'], { high: optional }),
  list: odata(call('In', '@low,@high'), BOUNDS),
  period: fetch('in-fiscal-period-and-year', ['@low', '@high'], BOUNDS, 'createdon'),
  address: odata("emailaddress1 ne 'ann@job.example' and lastname eq @job", { job: text }),
  search: odata('contains(lastname,@part)', { part: { ...text, minLength: 3 } }),
  warned: odata('jobtitle ne @fixed and department ne @own', { own: text }, { params: { fixed: '"Secret"' } }),
  anysearch: odata('contains(lastname,@part)', { part: text }),
  column: odata("@name eq 'x'", { name: { ...text, optional: true } }),
  state: odata('statecode eq @state', { state: text }),
  income: odata('annualincome eq @amount', { amount: text }),
};

const servers = useServers({
  appEnv: { QUERIES_DIR: folderOf(QUERIES) },
  async fill({ add }) {
    await add(
      'contact',
      times(5, (n) => ({ contactid: guid(n + 1), lastname: `${n + 1}`, annualincome: n + 1 })),
    );
    await add(
      'task',
      times(5, (n) => ({ actualdurationminutes: n + 1, regardingobjectid: { table: 'contact', id: guid(n + 1) } })),
    );
  },
});
const found = async (name, params) => pluck(await servers.rows(`q-${name}`, { params }), 'lastname').join('');
const withEachBound = (name) =>
  Promise.all([{}, { low: 2 }, { high: 4 }, { low: 2, high: 4 }].map((params) => found(name, params)));

test.each(['between', 'fetchbetween', 'named', 'lambda'])('%s keeps the one bound that is sent', async (name) => {
  expect(await withEachBound(name)).toEqual(['12345', '2345', '1234', '234']);
});

test.each(['outside', 'negated', 'fetchoutside'])('%s leaves out what the one bound takes in', async (name) => {
  expect(await withEachBound(name)).toEqual(['12345', '1', '5', '15']);
});

test.each(['floor', 'fetchfloor'])("%s keeps the file's own bound when the caller sends none", async (name) => {
  expect([await found(name, {}), await found(name, { high: 4 })]).toEqual(['345', '34']);
});

test("a function's list keeps the items that are sent", async () => {
  expect(await withEachBound('list')).toEqual(['12345', '2', '4', '24']);
});

test('a value that would go out with the condition of a missing one is refused', async () => {
  expect(await found('period', {})).toBe('12345');
  expect(await servers.error('q-period', { params: { high: 2020 } })).toMatchObject({
    status: 400,
    message: expect.stringContaining("'high' needs 'low'"),
  });
});

test("text that merely holds a param's name is text", async () => {
  expect(await found('address', { job: '2' })).toBe('2');
});

test.each(['\u0301\u0302\u0303', 'e\u0301\u0302', '\u200B\u200D\u00AD', '\u0301 a \u0301', '😀😀'])(
  'minLength does not take %j for three characters',
  async (part) => {
    expect((await servers.error('q-search', { params: { part } })).message).toContain('at least 3');
  },
);

test('an accent alone is no value, with or without minLength', async () => {
  expect((await servers.error('q-anysearch', { params: { part: '\u0301' } })).message).toContain(
    'at least 1 character.',
  );
});

test("a param in a column's place is refused even when it is left out", async () => {
  expect(await servers.error('q-column')).toMatchObject({ code: 'misconfigured' });
});

test.each(['Zoe\u0308', 'a b', 'किला'])('minLength takes %j', async (part) => {
  expect(await found('search', { part })).toBe('');
});

test("a warning tells of the caller's own value, and of no fixed value or column", async () => {
  const { warnings } = await servers.ok('q-warned', { params: { own: '"Mine"' } });
  expect(warnings).toEqual([expect.stringContaining(`'"Mine"' for the column of @own has quotes`)]);
});

test('an error about a value does not name its column', async () => {
  expect((await servers.error('q-state', { params: { state: 'Gone' } })).message).toMatch(
    /'Gone' is not .* of its column/,
  );
});

test.each(['\uE000stand-in', 'a value'])('the text %j is checked like any other', async (amount) => {
  const errors = [
    await servers.error('q-income', { params: { amount } }),
    await servers.error('page', { table: 'contact', filter: 'annualincome eq @amount', params: { amount } }),
  ];
  expect(pluck(errors, 'message')).toEqual(times(2, () => expect.stringContaining('is not a number')));
  expect(await servers.requestsFor('annualincome')).toEqual([]);
});
