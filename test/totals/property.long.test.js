import { expectPages, randomPaging, signature } from '../paging/expected-pages.js';
import { SERVERS, unthrottled, useServer } from '../support/harness.js';
import {
  columnsOf,
  comparable,
  forRandom,
  loadRandomData,
  NUMBERS,
  PROPERTY_TIMEOUT_MS,
  sortValue,
  units,
} from '../paging/random-data.js';
import { randomJoins } from '../paging/random-joins.js';
import { randomRows } from '../paging/random-odata.js';
import { KEYS } from './keys.js';

const DATE_PARTS = {
  year: (date) => Number(date.slice(0, 4)),
  quarter: (date) => Math.ceil(date.slice(5, 7) / 3),
  month: (date) => Number(date.slice(5, 7)),
  day: (date) => Number(date.slice(8, 10)),
};
const isDate = ({ type }) => type === 'date' || type === 'datetime';
const magnitude = (amount) => (amount < 0n ? -amount : amount);

function decimal(amount) {
  const digits = String(magnitude(amount)).padStart(11, '0');
  return `${amount < 0n ? '-' : ''}${digits.slice(0, -10)}.${digits.slice(-10)}`;
}

function measure({ kind, column, read }, rows, data) {
  const values = rows.map(read).filter((value) => value !== null);
  const form = (value) => comparable(column.type, value, data);
  if (kind === 'count') return rows.length;
  if (kind === 'countcolumn') return values.length;
  if (kind === 'distinct') return new Set(values.map(form)).size;
  if (kind === 'min' || kind === 'max')
    return values.toSorted((a, b) => (form(a) < form(b) ? -1 : 1)).at(kind === 'min' ? 0 : -1) ?? null;
  const total = values.reduce((sum, value) => sum + units(value), 0n);
  if (kind === 'sum') return decimal(total);
  const count = BigInt(values.length);
  return count === 0n ? null : decimal(((magnitude(total) * 2n + count) / (2n * count)) * (total < 0n ? -1n : 1n));
}

function randomMeasure(dice, fields, index) {
  const field = dice.pick(fields);
  const { type } = field.column;
  const kind = dice.pick([
    'count',
    'countcolumn',
    'distinct',
    ...(NUMBERS.includes(type) || isDate(field.column) || type === 'text' ? ['min', 'max'] : []),
    ...(NUMBERS.includes(type) && type !== 'choice' ? ['sum', 'avg', 'sum', 'avg', 'sum', 'avg'] : []),
  ]);
  return { ...field, kind, key: `m${index}`, result: { type: /min|max/.test(kind) ? type : 'decimal' } };
}

function randomGrouping(dice, fields, index) {
  const field = dice.pick(fields);
  const part = isDate(field.column) && !dice.oneIn(4) ? dice.pick(Object.keys(DATE_PARTS)) : undefined;
  const read = part ? (row) => field.read(row) && DATE_PARTS[part](field.read(row)) : field.read;
  return { ...field, read, part, key: `g${index}`, result: part ? { type: 'integer' } : field.column };
}

/** Picks measures, groups and sorts, has `write` turn them into inputs, and checks the answer. */
function checkTotals(servers, dice, data, { endpoint, rows, fields, byLabel, write }) {
  const groupings = dice.upTo(2, (index) => randomGrouping(dice, fields, index));
  const measures = [0, ...dice.upTo(2, (index) => index + 1)].map((index) => randomMeasure(dice, fields, index));
  const outputs = [...groupings, ...measures];
  const sorts = [...new Set(dice.upTo(2, () => dice.pick(outputs)))].filter(({ result }) => result.type !== 'choices');
  const descending = sorts.map(() => dice.oneIn(2));

  const types = outputs.map(({ result }) => result.type);
  const groups = new Map(groupings.length === 0 ? [['', []]] : []);
  for (const row of rows) {
    const name = signature(
      types,
      groupings.map(({ read }) => read(row)),
      data,
    );
    groups.set(name, [...(groups.get(name) ?? []), row]);
  }
  const expected = [...groups.values()].map((members) => {
    const values = [
      ...groupings.map(({ read }) => read(members[0])),
      ...measures.map((each) => measure(each, members, data)),
    ];
    return {
      signature: signature(types, values, data),
      sorts: sorts.map((sort) => sortValue(sort.result, values[outputs.indexOf(sort)], data, byLabel)),
    };
  });
  const input = { ...write(groupings, measures, sorts, descending), ...randomPaging(dice, expected.length * 3) };
  const signatureOf = (row) =>
    signature(
      types,
      outputs.map(({ key }) => row[key]),
      data,
    );
  return expectPages(servers, endpoint, input, { expected, descending, signatureOf });
}

function checkEndpoint(servers, dice, data) {
  const { table, filter, rows } = randomRows(dice, data);
  const fields = columnsOf(table).map((column) => ({ column, read: (row) => row[column.name] }));
  const call = ({ kind, column: { name } }) =>
    ({ count: 'count', countcolumn: `count(${name})`, distinct: `count(distinct ${name})` })[kind] ??
    `${kind}(${name})`;
  const write = (groupings, measures, sorts, descending) => ({
    table,
    filter,
    measures: measures.map((each) => `${call(each)} as ${each.key}`),
    groupBy: groupings.map(({ part, column: { name }, key }) => `${part ? `${part}(${name})` : name} as ${key}`).join(),
    orderBy: sorts.map(({ key }, index) => `${key} ${descending[index] ? 'desc' : 'asc'}`).join(),
  });
  return checkTotals(servers, dice, data, { endpoint: 'aggregate', rows, fields, byLabel: false, write });
}

function checkFetchXml(servers, dice, data) {
  const joins = randomJoins(dice, data);
  const role = ({ kind, part }) => {
    if (!kind) return `groupby="true" ${part ? `dategrouping="${part}"` : ''}`;
    return kind === 'distinct' ? 'aggregate="countcolumn" distinct="true"' : `aggregate="${kind}"`;
  };
  const attribute = (each) => `<attribute name="${each.column.name}" alias="${each.key}" ${role(each)}/>`;
  const write = (groupings, measures, sorts, descending) => ({
    fetchXml: joins.write('aggregate="true"', (node) => {
      const own = [...groupings, ...measures].filter((each) => each.node === node);
      const orders = sorts.map(({ key }, index) => `<order alias="${key}" descending="${descending[index]}"/>`);
      return [...own.map(attribute), ...(node === joins.root ? orders : [])].join('');
    }),
  });
  return checkTotals(servers, dice, data, {
    endpoint: 'fetchxml',
    rows: joins.rows,
    fields: joins.fields,
    byLabel: true,
    write,
  });
}

describe.each(SERVERS)('on the server %s', (server) => {
  const servers = useServer(server, { fill: unthrottled });

  test.each([
    ['the aggregate endpoint', checkEndpoint],
    ['FetchXML', checkFetchXml],
  ])(
    'random totals from %s equal those worked out here, whatever the limit',
    (_, check) =>
      forRandom({ seed: 20_170_102, runs: 5 }, async (dice) => {
        const data = await loadRandomData(servers, dice, { aggregateLimit: dice.pick([1, 3, 5, 50_000]) });
        for (let query = 0; query < 8; query++) await check(servers, dice, data);
      }),
    PROPERTY_TIMEOUT_MS,
  );

  test.each(Object.keys(KEYS))(
    'so do those of a table with %s keys, far past the limit',
    (keys) =>
      forRandom({ seed: 20_170_104 + keys.length, runs: 2 }, async (dice) => {
        const data = await loadRandomData(servers, dice, { aggregateLimit: dice.pick([1, 2]), keyOf: KEYS[keys] });
        for (const check of [checkEndpoint, checkFetchXml, checkEndpoint, checkFetchXml])
          await check(servers, dice, data);
      }),
    PROPERTY_TIMEOUT_MS,
  );
});
