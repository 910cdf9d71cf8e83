import type { WebApi } from '../client/web-api.js';
import { filterToFetch } from '../compile/filter-to-fetch.js';
import type { FetchQuery } from '../resolve/fetch/model.js';
import { compare, join, narrowed, type ODataQuery } from '../resolve/odata/model.js';
import { fetchRowSet, odataRowSet, type RowSet } from '../totals/row-set.js';
import { cutFetch } from './fetch.js';
import type { ODataBatches } from './odata.js';

/** Such rows are not split any further. */
const inBatches = (rows: RowSet, batches: readonly RowSet[]): RowSet => ({ ...rows, batches, canBeCut: false });

/** The rows of a FetchXML query, in its batches if it has any. */
export function rowsOfFetch(api: WebApi, query: FetchQuery): RowSet {
  const batches = cutFetch(query)?.map((batch) => fetchRowSet(api, batch));
  return batches ? inBatches(fetchRowSet(api, query), batches) : fetchRowSet(api, query);
}

/**
 * The rows of an OData query, in its batches if it has any. A total's columns belong to one root, so the batches are
 * narrowings of one FetchXML query where they can be. That query tests the list's column, so that it has any links to it.
 */
export function rowsOfOData(api: WebApi, query: ODataQuery, cut?: ODataBatches): RowSet {
  if (!cut) return odataRowSet(api, query);
  const { rest, ref } = cut;
  const anyValue = join('or', [compare(ref, 'ne', null), compare(ref, 'eq', null)]);
  const rows = odataRowSet(api, ref.hops.length === 0 ? rest : narrowed({ ...rest, filter: anyValue }, rest.filter));
  const batches = cut.filters('fetch').map((filter) => {
    const narrowing = filterToFetch(query.table, filter)?.filters;
    if (rows.fetch && narrowing) return fetchRowSet(api, { ...rows.fetch, narrowing });
    return { ...odataRowSet(api, narrowed(rest, filter)), fetch: undefined };
  });
  return inBatches(rows, batches);
}
