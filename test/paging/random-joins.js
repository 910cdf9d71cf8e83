// Random FetchXML joins, as XML and as the rows that they make.
import { escapeXml } from '../support/data.js';
import { columnsOf, comparable, INTERSECT, TABLES, valuesOf } from './random-data.js';
import { holds, operatorFor } from './random-odata.js';

function linksFrom(table) {
  const { key } = TABLES[table];
  const parents = columnsOf(table)
    .filter(({ target }) => target)
    .map(({ name, target }) => ({ table: target, from: TABLES[target].key, to: name }));
  const children = Object.keys(TABLES).flatMap((child) =>
    columnsOf(child)
      .filter(({ target }) => target === table)
      .map(({ name }) => ({ table: child, from: name, to: key })),
  );
  const other = { contact: 'sbx_specimen', sbx_specimen: 'contact' }[table];
  const far = other && { table: other, from: TABLES[other].key, to: TABLES[other].key };
  return [...parents, ...children, ...(far ? [{ table: INTERSECT, from: key, to: key, far }] : [])];
}

function randomCondition(dice, data, table) {
  const column = dice.pick(columnsOf(table).filter(({ type }) => type !== 'choices'));
  const [operator, value] = [operatorFor(dice, column), dice.pick(valuesOf(column, data))];
  const form = (raw) => comparable(column.type, raw, data);
  const text = escapeXml(typeof value === 'boolean' ? Number(value) : value).replace('\n', '&#10;');
  return {
    xml: `<filter><condition attribute="${column.name}" operator="${operator}" value="${text}"/></filter>`,
    test: (row) => holds(operator, form(row[column.name]), form(value)),
  };
}

function writeNode(node, partsOf) {
  const inner =
    partsOf(node) + (node.condition?.xml ?? '') + node.links.map((link) => writeNode(link, partsOf)).join('');
  if (!node.type) return `<entity name="${node.table}">${inner}</entity>`;
  const { table, from, to, alias, type } = node;
  const intersect = table === INTERSECT ? 'intersect="true"' : '';
  return `<link-entity name="${table}" from="${from}" to="${to}" alias="${alias}" link-type="${type}" ${intersect}>${inner}</link-entity>`;
}

/** Joins as SQL does, one link after another. A joined row holds each table's row under its alias. */
function join(data, rows, parent) {
  return parent.links.reduce((before, link) => {
    const joined = before.flatMap((row) => {
      const value = row[parent.alias]?.[link.to] ?? null;
      const matches = data[link.table].filter(
        (each) => value !== null && each[link.from] === value && (link.condition?.test(each) ?? true),
      );
      if (link.type === 'exists') return matches.length > 0 ? [row] : [];
      if (matches.length === 0) return link.type === 'outer' ? [row] : [];
      return matches.map((match) => ({ ...row, [link.alias]: match }));
    });
    return join(data, joined, link);
  }, rows);
}

export function randomJoins(dice, data) {
  const nodes = [];
  const grow = (link, depth, type) => {
    const node = { ...link, type, alias: type ? `t${nodes.length}` : '', links: [] };
    nodes.push(node);
    if (link.far) node.links.push(grow(link.far, depth, type));
    else if (dice.oneIn(5)) node.condition = randomCondition(dice, data, link.table);
    const most = link.far || type === 'exists' ? 0 : Math.min(depth, 2);
    for (const next of dice.upTo(most, () => dice.pick(linksFrom(link.table)))) {
      const types = ['inner', 'outer', 'outer', ...(next.far || type ? [] : ['exists'])];
      if (nodes.length < 5) node.links.push(grow(next, depth - 1, dice.pick(types)));
    }
    return node;
  };
  const root = grow({ table: dice.pick(Object.keys(TABLES)) }, 3);
  const own = data[root.table].filter((row) => root.condition?.test(row) ?? true);
  const readable = nodes.filter(({ table, type }) => table !== INTERSECT && type !== 'exists');
  return {
    root,
    rows: join(
      data,
      own.map((row) => ({ '': row })),
      root,
    ),
    /** Every column that can be returned. */
    fields: readable.flatMap((node) =>
      columnsOf(node.table).map((column) => ({ node, column, read: (row) => row[node.alias]?.[column.name] ?? null })),
    ),
    /** `partsOf` gives the attributes and sorts of each table. */
    write: (attributes, partsOf) => `<fetch ${attributes}>${writeNode(root, partsOf)}</fetch>`,
  };
}
