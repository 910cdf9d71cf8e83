import { batchesOfOData } from '../lists/entry.js';
import { rowsOfOData } from '../lists/row-sets.js';
import { resolveAggregation, type Totals, totalsOf } from '../resolve/aggregate/from-inputs.js';
import type { Aggregation } from '../resolve/aggregate/model.js';
import type { ODataQuery } from '../resolve/odata/model.js';
import { resolveODataQuery } from '../resolve/odata/query.js';
import { aggregateShape } from '../shape/query-shapes.js';
import { aggregate } from '../totals/aggregate.js';
import { groupPages } from '../totals/group-pages.js';
import type { RowSet } from '../totals/row-set.js';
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

/** The rows of `query` with the lookups that the totals go through, and the totals over them. */
export async function joinTotals(
  { input, dataverse: { api }, context }: Asked,
  filtered: ODataQuery,
  totals: Totals,
): Promise<{ rows: RowSet; aggregation: Aggregation }> {
  const query = { ...filtered, paths: totals.paths };
  const rows = rowsOfOData(api, query, await batchesOfOData(query, context));
  return { rows, aggregation: await resolveAggregation(totals, input, rows.root, context) };
}

export function asTotals(rows: RowSet, aggregation: Aggregation): Prepared {
  return {
    ...prepareGroups(rows, aggregation),
    shape: aggregateShape(aggregation),
    selected: { kind: 'totals', root: rows.root, aggregation },
    aggregation,
    splittable: 'an aggregate',
  };
}

export async function prepareAggregate(asked: Asked): Promise<Prepared> {
  const { input, context } = asked;
  const query = await resolveODataQuery({ table: input.table, filter: input.filter }, context);
  const { rows, aggregation } = await joinTotals(asked, query, await totalsOf(input, query.table, context));
  return asTotals(rows, aggregation);
}
