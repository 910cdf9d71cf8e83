import type { Input } from '../contract/inputs.js';
import type { Dataverse } from '../endpoint.js';
import { odataPages, odataRow } from '../paging/odata.js';
import { resolveAggregation } from '../resolve/aggregate/from-inputs.js';
import type { Aggregation } from '../resolve/aggregate/model.js';
import { resolveODataQuery } from '../resolve/odata/query.js';
import { Params } from '../resolve/params.js';
import { aggregateShape, odataShape } from '../shape/query-shapes.js';
import { aggregate, countRows } from '../totals/aggregate.js';
import { groupPages } from '../totals/group-pages.js';
import { odataWithin, type Range } from '../totals/range.js';
import { odataRowSet, type RowSet } from '../totals/row-set.js';
import type { Prepared } from './prepared.js';

export async function prepareOData(input: Input, { api, tables }: Dataverse, range: Range): Promise<Prepared> {
  const params = new Params(input.params);
  const query = odataWithin(await resolveODataQuery(input, tables, params), range);
  const rows = (): RowSet => odataRowSet(api, query);
  return {
    table: query.table,
    shape: odataShape(query),
    warnings: params.finish(),
    read: input.id === undefined ? odataPages(api, query) : odataRow(api, query, input.id),
    count: () => countRows(rows()),
    splittable: input.id === undefined ? rows : 'id',
  };
}

/** Groups and their totals as a query. Each of its pages knows the count. */
export function prepareGroups(rows: RowSet, aggregation: Aggregation): Pick<Prepared, 'table' | 'read' | 'count'> {
  const readGroups = (): ReturnType<typeof aggregate> => aggregate(rows, aggregation);
  return {
    table: rows.root.table,
    read: groupPages(aggregation, readGroups),
    count: async () => (await readGroups()).rows.length,
  };
}

export async function prepareAggregate(input: Input, { api, tables }: Dataverse): Promise<Prepared> {
  const params = new Params(input.params);
  const rows = odataRowSet(api, await resolveODataQuery({ table: input.table, filter: input.filter }, tables, params));
  const aggregation = await resolveAggregation(input, rows.root, tables, params);
  return {
    ...prepareGroups(rows, aggregation),
    shape: aggregateShape(aggregation),
    warnings: params.finish(),
    splittable: 'an aggregate',
  };
}
