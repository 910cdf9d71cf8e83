import { expectPages, randomPaging, signature } from './expected-pages.js';
import { SERVERS, unthrottled, useServer } from '../support/harness.js';
import { columnsOf, forRandom, loadRandomData, PROPERTY_TIMEOUT_MS, sortValue, TABLES } from './random-data.js';
import { randomJoins } from './random-joins.js';
import { randomRows } from './random-odata.js';

const unique = (list) => [...new Set(list)];
const canSort = ({ type }) => type !== 'choices' && type !== 'memo';

function checkOData(servers, dice, data) {
  const { table, filter, rows } = randomRows(dice, data);
  const columns = columnsOf(table);
  const selected = unique([columns[0], dice.pick(columns), dice.pick(columns)]);
  const sorts = unique(dice.upTo(3, () => dice.pick(columns.filter(canSort))));
  const descending = sorts.map(() => dice.oneIn(2));
  const signatureOf = (row) =>
    signature(
      selected.map(({ type }) => type),
      selected.map(({ name }) => row[name]),
      data,
    );
  const input = {
    table,
    filter,
    select: selected.map(({ name }) => name),
    orderBy: sorts.map(({ name }, index) => `${name} ${descending[index] ? 'desc' : 'asc'}`).join(','),
    ...randomPaging(dice, rows.length),
  };
  const expected = rows.map((row) => ({
    signature: signatureOf(row),
    sorts: sorts.map((column) => sortValue(column, row[column.name], data, false)),
  }));
  return expectPages(servers, 'page', input, { expected, descending, signatureOf });
}

function checkFetchXml(servers, dice, data) {
  const { root, rows, fields, write } = randomJoins(dice, data);
  const [distinct, rawOrder] = [dice.oneIn(3), dice.oneIn(3)];
  const keys = fields.filter(({ node, column }) => column.name === TABLES[node.table].key);
  const own = fields.filter(({ node }) => node === root);
  const chosen = unique([dice.pick(own), ...dice.upTo(3, () => dice.pick(dice.oneIn(3) ? keys : fields))]);
  const outputs = chosen.map((field, index) => {
    const alias = dice.oneIn(4) ? `as${index}` : undefined;
    return { ...field, alias, key: alias ?? [field.node.alias, field.column.name].filter(Boolean).join('_') };
  });
  const returned = distinct ? outputs : [...outputs, { ...keys[0], key: keys[0].column.name }];
  const sortable = (distinct ? chosen : dice.pick([own, fields])).filter(({ column }) => canSort(column));
  const sorts = sortable.length > 0 ? unique(dice.upTo(3, () => dice.pick(sortable))) : [];
  const descending = sorts.map(() => dice.oneIn(2));

  const attribute = ({ column, alias }) => `<attribute name="${column.name}" ${alias ? `alias="${alias}"` : ''}/>`;
  const order = ({ node, column }, index) =>
    `<order attribute="${column.name}" descending="${descending[index]}" ${node.alias && `entityname="${node.alias}"`}/>`;
  const fetchXml = write(`distinct="${distinct}" useraworderby="${rawOrder}"`, (node) =>
    [
      ...outputs.filter((output) => output.node === node).map(attribute),
      ...(node === root ? sorts.map(order) : []),
    ].join(''),
  );

  const types = returned.map(({ column }) => column.type);
  const all = rows.map((row) => ({
    signature: signature(
      types,
      returned.map(({ read }) => read(row)),
      data,
    ),
    sorts: sorts.map(({ column, read }) => sortValue(column, read(row), data, !rawOrder)),
  }));
  const expected = distinct ? [...new Map(all.map((row) => [row.signature, row])).values()] : all;
  const signatureOf = (row) =>
    signature(
      types,
      returned.map(({ key }) => row[key]),
      data,
    );
  return expectPages(
    servers,
    'fetchxml',
    { fetchXml, ...randomPaging(dice, expected.length) },
    { expected, descending, signatureOf },
  );
}

describe.each(SERVERS)('on the server %s', (server) => {
  const servers = useServer(server, { fill: unthrottled });

  test.each([
    ['OData', checkOData, 5],
    ['FetchXML', checkFetchXml, 10],
  ])(
    'the pages of a random %s query join up to the answer worked out here',
    (_, check, runs) =>
      forRandom({ seed: 20_170_101, runs }, async (dice) => {
        const data = await loadRandomData(servers, dice, { aggregateLimit: dice.pick([4, 50_000, 50_000]) });
        for (let query = 0; query < 8; query++) await check(servers, dice, data);
      }),
    PROPERTY_TIMEOUT_MS,
  );
});
