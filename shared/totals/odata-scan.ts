import type { WebApi } from '../client/web-api.js';
import { odataPages } from '../paging/odata.js';
import { allPages } from '../paging/reader.js';
import { sourcesOf, type Field, type Source } from '../resolve/fetch/model.js';
import { keysOf, withColumns, type ODataQuery } from '../resolve/odata/model.js';
import { FORMATTED, isRecord, LOOKUP_TABLE, type WireRow } from '../values/wire-row.js';

// Reads fields row by row through OData, which takes every filter. A field of a joined lookup is read by expanding it.

export interface Scan {
  /** The key of each field that was asked for. */
  readonly keys: readonly string[];
  readonly pages: AsyncIterable<WireRow[]>;
}

const keyFor = ({ source: { alias }, column: { property } }: Field): string =>
  alias === undefined ? property : `${alias}.${property}`;

/** Sources are told apart by their aliases, which a query keeps when it is narrowed. */
function selecting(source: Source, fields: readonly Field[]): ODataQuery {
  const own = fields.filter((field) => field.source.alias === source.alias).map(({ column }) => column);
  const isRead = (link: Source): boolean =>
    sourcesOf(link).some(({ alias }) => fields.some((field) => field.source.alias === alias));
  const expansions = source.links.flatMap((link) =>
    link.via && isRead(link) ? { ...selecting(link, fields), navigation: link.via.navigation } : [],
  );
  return { ...withColumns(keysOf(source.table), own), expansions };
}

/** Copies the fields of the rows that are expanded in `from` up into `row`. */
function flatten(row: WireRow, from: WireRow, source: Source, fields: readonly Field[]): void {
  for (const link of source.links) {
    const related = link.via && from[link.via.navigation.name];
    if (!isRecord(related)) continue;
    for (const field of fields.filter((each) => each.source.alias === link.alias)) {
      for (const suffix of ['', FORMATTED, LOOKUP_TABLE]) {
        const key = field.column.property + suffix;
        if (key in related) row[keyFor(field) + suffix] = related[key];
      }
    }
    flatten(row, related, link, fields);
  }
}

export function scanOData(api: WebApi, { filter }: ODataQuery, root: Source, fields: readonly Field[]): Scan {
  async function* pages(): AsyncIterable<WireRow[]> {
    for await (const rows of allPages(odataPages(api, { ...selecting(root, fields), filter }))) {
      for (const row of rows) flatten(row, row, root, fields);
      yield rows;
    }
  }
  return { keys: fields.map(keyFor), pages: pages() };
}
