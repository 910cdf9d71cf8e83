// Random OData filters, each as its text and as a test of a row.
import { columnsOf, comparable, INTERSECT, related, TABLES, valuesOf } from './random-data.js';

export const OPPOSITES = { eq: 'ne', ne: 'eq', gt: 'le', le: 'gt', lt: 'ge', ge: 'lt' };
const UNORDERED = ['boolean', 'guid', 'lookup', 'memo'];

/** In Dataverse `ne` matches a null, and `not` only turns the operator round. */
export function holds(operator, a, b) {
  if (operator === 'eq' || operator === 'ne') return (a === b) === (operator === 'eq');
  return a !== null && { gt: a > b, ge: a >= b, lt: a < b, le: a <= b }[operator];
}

export const operatorFor = (dice, { type }) =>
  dice.pick(UNORDERED.includes(type) ? ['eq', 'ne'] : Object.keys(OPPOSITES));

export const literal = ({ type }, value) =>
  value !== null && (type === 'text' || type === 'memo') ? `'${value.replaceAll("'", "''")}'` : String(value);

/** A column of the row, or of a row that its lookups lead to. */
export function randomPath(dice, data, table, hops) {
  const column = dice.pick(columnsOf(table));
  if (!column.target || hops === 0 || dice.oneIn(3)) {
    return {
      column,
      text: column.target ? `_${column.name}_value` : column.name,
      read: (row) => row?.[column.name] ?? null,
    };
  }
  const rest = randomPath(dice, data, column.target, hops - 1);
  return {
    column: rest.column,
    text: `${column.navigation}/${rest.text}`,
    read: (row) => rest.read(related(data, column, row?.[column.name])),
  };
}

function randomCondition(dice, data, table, prefix) {
  const { column, text, read } = randomPath(dice, data, table, 2);
  const path = prefix + text;
  const value = () => dice.pick(valuesOf(column, data));
  const form = (raw) => comparable(column.type, raw, data);
  const isOwn = !path.includes('/');
  const call = (name, rest) => `Microsoft.Dynamics.CRM.${name}(PropertyName='${column.name}',${rest})`;
  const plain = (text, test) => ({ text, test: (row, negated) => test(read(row)) !== negated });

  if (column.type === 'choices' && isOwn)
    return plain(call('ContainValues', `PropertyValues=['1','4']`), (own) => /[14]/.test(own));
  if (column.type === 'choices' || dice.oneIn(6)) return plain(`${path} eq null`, (own) => own === null);
  if (column.type === 'text' && dice.oneIn(3)) {
    const [name, method] = dice.pick([
      ['contains', 'includes'],
      ['startswith', 'startsWith'],
      ['endswith', 'endsWith'],
    ]);
    const part = dice.pick(['b', 'Z', '&']);
    return plain(`${name}(${path},'${part}')`, (own) => own !== null && form(own)[method](form(part)));
  }
  if (column.type === 'integer' && isOwn && dice.oneIn(2))
    return plain(call('Between', `PropertyValues=['0','2']`), (own) => own === 0 || own === 2);
  if (dice.oneIn(4)) {
    const list = [value(), value()];
    return plain(`${path} in (${list.map((each) => literal(column, each))})`, (own) =>
      list.map(form).includes(form(own)),
    );
  }
  const [operator, other] = [operatorFor(dice, column), value()];
  return {
    text: `${path} ${operator} ${literal(column, other)}`,
    test: (row, negated) => holds(negated ? OPPOSITES[operator] : operator, form(read(row)), form(other)),
  };
}

function collectionsOf(data, table) {
  const { key } = TABLES[table];
  const children = Object.keys(TABLES).flatMap((child) =>
    columnsOf(child)
      .filter(({ target }) => target === table)
      .map(({ name, inverse }) => ({
        name: inverse,
        table: child,
        of: (row) => data[child].filter((each) => each[name] === row[key]),
      })),
  );
  const other = { contact: 'sbx_specimen', sbx_specimen: 'contact' }[table];
  if (!other) return children;
  const otherKey = TABLES[other].key;
  const arePaired = (row, each) =>
    data[INTERSECT].some((pair) => pair[key] === row[key] && pair[otherKey] === each[otherKey]);
  return [
    ...children,
    { name: INTERSECT, table: other, of: (row) => data[other].filter((each) => arePaired(row, each)) },
  ];
}

function randomLambda(dice, data, collection, depth, prefix) {
  const quantifier = dice.pick(['any', 'any', 'any', 'all']);
  const body = randomFilter(dice, data, collection.table, depth - 1, `v${depth}/`);
  const method = quantifier === 'any' ? 'some' : 'every';
  return {
    text: `${prefix}${collection.name}/${quantifier}(v${depth}:${body.text})`,
    test: (row, negated) => collection.of(row)[method]((each) => body.test(each, false)) !== negated,
  };
}

/** `test(row, negated)` says whether the row matches. */
export function randomFilter(dice, data, table, depth = 2, prefix = '') {
  const kind = depth === 0 ? 'condition' : dice.pick(['condition', 'and', 'or', 'or', 'not', 'lambda']);
  const inner = () => randomFilter(dice, data, table, depth - 1, prefix);
  const collections = collectionsOf(data, table);
  if (kind === 'lambda' && collections.length > 0)
    return randomLambda(dice, data, dice.pick(collections), depth, prefix);
  if (kind === 'condition' || kind === 'lambda') return randomCondition(dice, data, table, prefix);
  if (kind === 'not') {
    const { text, test } = inner();
    return { text: `not (${text})`, test: (row, negated) => test(row, !negated) };
  }
  const parts = [inner(), inner()];
  return {
    text: `(${parts[0].text}) ${kind} (${parts[1].text})`,
    test: (row, negated) => parts[(kind === 'and') === negated ? 'some' : 'every']((part) => part.test(row, negated)),
  };
}

/** A table, perhaps a filter, and the rows that they match. */
export function randomRows(dice, data) {
  const table = dice.pick(Object.keys(TABLES));
  const filter = dice.oneIn(4) ? undefined : randomFilter(dice, data, table);
  return { table, filter: filter?.text, rows: data[table].filter((row) => filter?.test(row, false) ?? true) };
}
