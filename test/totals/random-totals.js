// Random totals, each as its inputs and as the answer worked out from the rows.
import { expectPages, isRightlyRefused, randomPaging, signature } from '../paging/expected-pages.js';
import { columnsOf, comparable, NUMBERS, sortValue, units } from '../paging/random-data.js';
import { randomJoins } from '../paging/random-joins.js';
import { randomPath, randomRows } from '../paging/random-odata.js';

const DATE_PARTS = {
  year: (date) => Number(date.slice(0, 4)),
  quarter: (date) => Math.ceil(date.slice(5, 7) / 3),
  month: (date) => Number(date.slice(5, 7)),
  day: (date) => Number(date.slice(8, 10)),
};
const dayIn = (timeZone, instant) => new Date(instant).toLocaleDateString('sv', { timeZone });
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

function randomGrouping(dice, fields, index, timeZone) {
  const field = dice.pick(fields);
  const part = isDate(field.column) && !dice.oneIn(4) ? dice.pick(Object.keys(DATE_PARTS)) : undefined;
  const local = (date) => (timeZone && field.column.type === 'datetime' ? dayIn(timeZone, date) : date);
  const read = part ? (row) => field.read(row) && DATE_PARTS[part](local(field.read(row))) : field.read;
  return { ...field, read, part, key: `g${index}`, result: part ? { type: 'integer' } : field.column };
}

/** Under a zone, most groups are by one instant, as they are in a report by year and month. */
function randomGroupings(dice, fields, timeZone) {
  if (!timeZone) return dice.upTo(2, (index) => randomGrouping(dice, fields, index));
  const instant = dice.pick(fields.filter(({ column }) => column.type === 'datetime'));
  const choices = [[instant], ...dice.upTo(2, () => (dice.oneIn(3) ? fields : [instant]))];
  return choices.map((each, index) => randomGrouping(dice, each, index, timeZone));
}

/**
 * Picks measures, groups and sorts, has `write` turn them into inputs, and checks the answer.
 * `pickHaving(outputs, values)` makes a filter on the totals, given the values of each group.
 */
function checkTotals(servers, dice, data, { endpoint, rows, fields, byLabel, write, timeZone, pickHaving }) {
  const groupings = randomGroupings(dice, fields, timeZone);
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
  const totals = [...groups.values()].map((members) => [
    ...groupings.map(({ read }) => read(members[0])),
    ...measures.map((each) => measure(each, members, data)),
  ]);
  const having = pickHaving?.(outputs, totals);
  const expected = totals
    .filter((values) => having?.test(values, false) ?? true)
    .map((values) => {
      return {
        signature: signature(types, values, data),
        sorts: sorts.map((sort) => sortValue(sort.result, values[outputs.indexOf(sort)], data, byLabel)),
      };
    });
  const input = {
    ...write(groupings, measures, sorts, descending, having?.text),
    timeZone,
    ...randomPaging(dice, expected.length * 3),
  };
  const signatureOf = (row) =>
    signature(
      types,
      outputs.map(({ key }) => row[key]),
      data,
    );
  return expectPages(servers, endpoint, input, { expected, descending, signatureOf });
}

/** A table's columns, and with `hops`, as many paths through up to that many lookups. */
function fieldsOf(dice, data, table, hops = 0) {
  const own = columnsOf(table).map((column) => ({ column, text: column.name, read: (row) => row[column.name] }));
  const paths = Array.from({ length: hops && 40 }, () => randomPath(dice, data, table, hops));
  return [...own, ...paths.filter(({ text }) => text.includes('/')).flatMap((path) => [path, path])];
}

const sortsText = (sorts, descending) =>
  sorts.map(({ key }, index) => `${key} ${descending[index] ? 'desc' : 'asc'}`).join();
const groupsText = (groupings) =>
  groupings.map(({ part, text, key }) => `${part ? `${part}(${text})` : text} as ${key}`).join();

export function checkEndpoint(servers, dice, data, { hops, ...options } = {}) {
  const { table, filter, rows } = randomRows(dice, data);
  const fields = fieldsOf(dice, data, table, hops);
  const call = ({ kind, text: name }) =>
    ({ count: 'count', countcolumn: `count(${name})`, distinct: `count(distinct ${name})` })[kind] ??
    `${kind}(${name})`;
  const write = (groupings, measures, sorts, descending, having) => ({
    table,
    filter,
    having,
    measures: measures.map((each) => `${call(each)} as ${each.key}`),
    groupBy: groupsText(groupings),
    orderBy: sortsText(sorts, descending),
  });
  return checkTotals(servers, dice, data, { endpoint: 'aggregate', rows, fields, byLabel: false, write, ...options });
}

export async function checkApply(servers, dice, data, { hops, ...options }) {
  const { table, filter, rows } = randomRows(dice, data);
  if (await isRightlyRefused(servers, 'aggregate', { table, filter, measures: 'count' })) return;
  const methods = { countcolumn: 'count', distinct: 'countdistinct', avg: 'average' };
  const call = ({ kind, text, key }) =>
    `${kind === 'count' ? '$count' : `${text} with ${methods[kind] ?? kind}`} as ${key}`;
  const write = (groupings, measures, sorts, descending, having) => {
    const aggregate = `aggregate(${measures.map(call)})`;
    const steps = [
      filter && `filter(${filter})`,
      groupings.length === 0 ? aggregate : `groupby((${groupsText(groupings)}),${aggregate})`,
      having && `filter(${having})`,
    ];
    const query = { $apply: steps.filter(Boolean).join('/'), $orderby: sortsText(sorts, descending) };
    return { url: `${table}?${new URLSearchParams(query)}` };
  };
  const fields = fieldsOf(dice, data, table, hops);
  await checkTotals(servers, dice, data, { endpoint: 'page', rows, fields, byLabel: false, write, ...options });
}

export function checkFetchXml(servers, dice, data, options) {
  const joins = randomJoins(dice, data);
  const role = ({ kind, part }) => {
    if (!kind) return `groupby="true" ${part ? `dategrouping="${part}"` : ''}`;
    return kind === 'distinct' ? 'aggregate="countcolumn" distinct="true"' : `aggregate="${kind}"`;
  };
  const attribute = (each) => `<attribute name="${each.column.name}" alias="${each.key}" ${role(each)}/>`;
  const write = (groupings, measures, sorts, descending, having) => ({
    having,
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
    ...options,
  });
}
