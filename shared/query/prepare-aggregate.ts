import { resolveAggregation } from '../resolve/aggregate/from-inputs.js';
import type { Aggregation } from '../resolve/aggregate/model.js';
import { resolveODataQuery } from '../resolve/odata/query.js';
import { aggregateShape } from '../shape/query-shapes.js';
import { aggregate } from '../totals/aggregate.js';
import { groupPages } from '../totals/group-pages.js';
import { odataRowSet, type RowSet } from '../totals/row-set.js';
import type { Asked, Prepared } from './prepared.js';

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
    selected: { kind: 'totals', root: rows.root, aggregation },
    aggregation,
    splittable: 'an aggregate',
  };
}
