import { odataPages } from '../paging/odata.js';
import { odataRow } from '../paging/one-row.js';
import { resolveAggregation } from '../resolve/aggregate/from-inputs.js';
import type { Aggregation } from '../resolve/aggregate/model.js';
import { type Filter, narrowed } from '../resolve/odata/model.js';
import { resolveODataQuery } from '../resolve/odata/query.js';
import { resolveRow } from '../resolve/odata/row.js';
import { odataLayout } from '../shape/native.js';
import { aggregateShape, odataShape } from '../shape/query-shapes.js';
import { aggregate, countRows } from '../totals/aggregate.js';
import { groupPages } from '../totals/group-pages.js';
import { odataWithin } from '../totals/range.js';
import { odataRowSet, type RowSet } from '../totals/row-set.js';
import type { Asked, Prepared } from './prepared.js';

/** `narrowing` is a filter of the app's own. */
export async function prepareOData(
  { input, dataverse: { api }, context, range, isNative }: Asked,
  narrowing?: Filter,
): Promise<Prepared> {
  const query = odataWithin(narrowed(await resolveODataQuery(input, context), narrowing), range);
  const row = await resolveRow(input, query.table, context);
  const rows = (): RowSet => odataRowSet(api, query);
  return {
    table: query.table,
    shape: odataShape(query),
    layout: () => odataLayout(query),
    read: row ? odataRow(api, query, row, !isNative) : odataPages(api, query),
    count: () => countRows(rows()),
    isSorted: query.orderBy.length > 0,
    sortsByUnreturned: !row && query.orderBy.some(({ ref }) => !query.columns.includes(ref.column)),
    splittable: row ? (row.id ? 'id' : 'key') : rows,
  };
}

/** Groups and their totals as a query. Each of its pages knows the count. */
export function prepareGroups(
  rows: RowSet,
  aggregation: Aggregation,
): Pick<Prepared, 'table' | 'read' | 'count' | 'isReadWhole'> {
  const readGroups = (): ReturnType<typeof aggregate> => aggregate(rows, aggregation);
  return {
    table: rows.root.table,
    isReadWhole: true,
    read: groupPages(aggregation, readGroups),
    count: async () => (await readGroups()).rows.length,
  };
}

export async function prepareAggregate({ input, dataverse: { api }, context }: Asked): Promise<Prepared> {
  const rows = odataRowSet(api, await resolveODataQuery({ table: input.table, filter: input.filter }, context));
  const aggregation = await resolveAggregation(input, rows.root, context);
  return {
    ...prepareGroups(rows, aggregation),
    shape: aggregateShape(aggregation),
    layout: () => ({ table: rows.root.table }),
    aggregation,
    splittable: 'an aggregate',
  };
}
