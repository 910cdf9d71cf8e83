import { odataPages } from '../paging/odata.js';
import { odataRow } from '../paging/one-row.js';
import { type Filter, narrowed } from '../resolve/odata/model.js';
import { resolveODataQuery } from '../resolve/odata/query.js';
import { resolveRow } from '../resolve/odata/row.js';
import { odataLayout } from '../shape/native.js';
import { odataShape } from '../shape/query-shapes.js';
import { odataWithin } from '../totals/range.js';
import type { RowSet } from '../totals/row-set.js';
import { once } from '../values/once.js';
import type { Asked, Prepared } from './prepared.js';

const rowSets = once(() => import('../totals/row-set.js'));
const totals = once(() => import('../totals/aggregate.js'));

/** `narrowing` is a filter of the app's own. */
export async function prepareOData(
  { input, dataverse: { api }, context, range, isNative }: Asked,
  narrowing?: Filter,
): Promise<Prepared> {
  const query = odataWithin(narrowed(await resolveODataQuery(input, context), narrowing), range);
  const row = await resolveRow(input, query.table, context);
  const rows = async (): Promise<RowSet> => (await rowSets()).odataRowSet(api, query);
  return {
    table: query.table,
    shape: odataShape(query),
    layout: () => odataLayout(query),
    read: row ? odataRow(api, query, row, !isNative) : odataPages(api, query),
    count: async () => (await totals()).countRows(await rows()),
    isSorted: query.orderBy.length > 0,
    sortsByUnreturned: !row && query.orderBy.some(({ ref }) => !query.columns.includes(ref.column)),
    splittable: row ? (row.id ? 'id' : 'key') : rows,
  };
}
