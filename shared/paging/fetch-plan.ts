import { demand } from '../abilities.js';
import { columnCalled, NUMBER_TYPES } from '../metadata/model.js';
import { fetchXmlError } from '../parse/xml.js';
import {
  keyOf,
  sameField,
  sourcesOf,
  type FetchQuery,
  type Field,
  type Order,
  type Source,
} from '../resolve/fetch/model.js';
import { isLabel } from '../resolve/names.js';
import { demandSorts } from '../resolve/sorts.js';

/**
 * - `cookie`: Dataverse's own paging, which is right when each row is one root row.
 * - `keyset`: a filter of the app's own for "after the last row".
 * - `numbered`: by page number, for sorts that no filter can follow.
 * - `service`: the table's own paging and nothing else, where it takes no filter of the app's own.
 * - `groups`: distinct rows that Dataverse cannot put in one sure order, worked out as totals are.
 */
export type Strategy = 'cookie' | 'keyset' | 'numbered' | 'service' | 'groups';

export interface PagingPlan {
  readonly strategy: Strategy;
  /** The query under an order that has no ties: the caller's sorts, then `identity`. */
  readonly query: FetchQuery;
  readonly asked: FetchQuery;
  /** The columns that tell any two of its rows apart. */
  readonly identity: readonly Field[];
}

/** Whether `gt` and `eq` on the value that Dataverse returns agree with how it sorts. A float comes back rounded, and a secured value masked. */
function sortsByValue({ source, column }: Field, rawOrder: boolean): boolean {
  const { type } = column;
  if (isLabel(source.table, column) || column.isSecured) return false;
  return (
    type === 'text' ||
    type === 'datetime' ||
    type === 'guid' ||
    (NUMBER_TYPES.has(type) && type !== 'float') ||
    (type === 'choice' && rawOrder)
  );
}

/** For a distinct query: the columns that tell its rows apart, and the tables whose row is the same throughout each. */
function distinctIdentity({ root, outputs }: FetchQuery): { identity: Field[]; settled: Set<Source> } {
  const identity: Field[] = [];
  const settled = new Set<Source>();
  const visit = (source: Source, followsFromParent: boolean): void => {
    const own = outputs.filter((output) => output.source === source);
    const hasKey = own.some((output) => sameField(output, keyOf(source)));
    if (!followsFromParent) identity.push(...(hasKey ? [keyOf(source)] : own));
    if (followsFromParent || hasKey) settled.add(source);
    for (const link of source.links) visit(link, settled.has(source) && !link.multiplies);
  };
  visit(root, false);
  return { identity, settled };
}

function identityOf(query: FetchQuery): Field[] {
  const { root, outputs, orders, distinct } = query;
  if (!distinct)
    return sourcesOf(root)
      .filter((source) => source === root || source.multiplies)
      .map(keyOf);
  const { identity, settled } = distinctIdentity(query);
  const stray = orders.find(
    (order) => !settled.has(order.source) && !outputs.some((output) => sameField(output, order)),
  );
  if (stray) {
    throw fetchXmlError(
      undefined,
      `A distinct query cannot sort by ${stray.column.name}, which it does not return.`,
      'Add it as an attribute, or remove the sort.',
    );
  }
  return identity;
}

/** A sort by a label, such as a lookup's name, as one by the column that it describes. Other sorts stay as they are. */
export function withoutLabel(order: Order): Order {
  const { source, column } = order;
  const described = isLabel(source.table, column) && columnCalled(source.table, column.shadowOf);
  return described ? { ...order, column: described } : order;
}

export function isRootKey({ source, column }: Field): boolean {
  return source.alias === undefined && column === source.table.key;
}

function strategyOf({ outputs, orders, rawOrder }: FetchQuery, identity: readonly Field[]): Strategy {
  if (!identity.every((field) => sortsByValue(field, rawOrder))) return 'groups';
  const isFollowable = (order: Field): boolean =>
    sortsByValue(order, rawOrder) &&
    (order.source.alias === undefined || identity.some((field) => sameField(field, order)));
  if (!orders.every(isFollowable)) return 'numbered';
  // The cookie tracks only the root row, and loses track of a sorted column that has an alias.
  const sortsByAlias = [...orders, ...identity].some((order) =>
    outputs.some((output) => output.alias && sameField(output, order)),
  );
  return identity.every(isRootKey) && !sortsByAlias ? 'cookie' : 'keyset';
}

function demandOrders({ root: { table }, orders }: FetchQuery, identity: readonly Field[]): void {
  demandSorts(
    table,
    orders.map(({ column }) => column),
  );
  // The keys that break ties have to come after it.
  if (orders.some(({ source }) => source.alias !== undefined))
    demand(
      table,
      'sortsByLinks',
      "Sorting by a linked table's column",
      'Make that table the root, or sort by the lookup.',
    );
  if (identity.length > 1)
    demand(table, 'sortsBySeveral', 'A link that repeats rows', 'Query the linked table by itself.');
}

export function planPaging(query: FetchQuery): PagingPlan {
  const identity = identityOf(query);
  const { can } = query.root.table;
  const strategy = can.takesRanges ? strategyOf(query, identity) : query.distinct ? 'groups' : 'service';
  // Groups are sorted by the app.
  if (strategy !== 'groups') demandOrders(query, identity);
  const orders = [...query.orders];
  for (const { source, column } of can.sortsBySeveral || orders.length === 0 ? identity : []) {
    if (!orders.some((order) => sameField(order, { source, column })))
      orders.push({ source, column, descending: false });
  }
  return { strategy, query: { ...query, orders }, identity, asked: query };
}
