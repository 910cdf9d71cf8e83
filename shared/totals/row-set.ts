import type { WebApi } from '../client/web-api.js';
import { entityLeavesRoomForRange, filterLeavesRoomForRange } from '../compile/condition-count.js';
import { writeSource } from '../compile/fetchxml.js';
import { filterToFetch } from '../compile/filter-to-fetch.js';
import type { Column } from '../metadata/model.js';
import { planPaging } from '../paging/fetch-plan.js';
import { fetchPages } from '../paging/fetch.js';
import { odataPages } from '../paging/odata.js';
import { allPages } from '../paging/reader.js';
import {
  keyOf,
  returning,
  rowsOf,
  tableSource,
  type FetchQuery,
  type Field,
  type Source,
} from '../resolve/fetch/model.js';
import { keysOf, type ODataQuery } from '../resolve/odata/model.js';
import type { WireRow } from '../values/wire-row.js';
import { createdOn, fetchWithin, odataWithin, type Range } from './range.js';

export interface Scan {
  /** The key of each field that was asked for. */
  readonly keys: readonly string[];
  readonly pages: AsyncIterable<WireRow[]>;
}

/** The rows that a query matches, whatever it selects and however it sorts. */
export interface RowSet {
  readonly api: WebApi;
  readonly root: Source;
  /** The same rows as FetchXML, which Dataverse can aggregate. A few OData filters have no such form. */
  readonly fetch?: FetchQuery;
  /** The column to cut ranges on. Absent if the table has none, or the query has no room for more conditions. */
  readonly cutColumn?: Column;
  scan(fields: readonly Field[], range: Range): Scan;
}

export function fetchRowSet(api: WebApi, { root, options, narrowing }: FetchQuery): RowSet {
  const fetch = { ...rowsOf(root), options, narrowing };
  return {
    api,
    root,
    fetch,
    cutColumn: entityLeavesRoomForRange(writeSource(root)) ? createdOn(root.table) : undefined,
    scan(fields, range) {
      const { query, keys } = returning(fetchWithin(fetch, range), [keyOf(root), ...fields]);
      return { keys: keys.slice(1), pages: allPages(fetchPages(api, planPaging(query))) };
    },
  };
}

export function odataRowSet(api: WebApi, { table, filter }: ODataQuery): RowSet {
  const translated = filterToFetch(table, filter);
  return {
    api,
    root: translated ?? tableSource(table),
    fetch: translated && rowsOf(translated),
    cutColumn: translated || filterLeavesRoomForRange(filter) ? createdOn(table) : undefined,
    scan(fields, range) {
      const columns = [...new Set([table.key, ...fields.map(({ column }) => column)])];
      const query = odataWithin({ ...keysOf(table), filter, columns }, range);
      return { keys: fields.map(({ column }) => column.property), pages: allPages(odataPages(api, query)) };
    },
  };
}
