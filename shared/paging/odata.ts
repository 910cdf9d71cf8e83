import type { WebApi } from '../client/web-api.js';
import { compileOData } from '../compile/odata.js';
import { AppError, invalidCursor } from '../errors.js';
import { compare, narrowed, ownColumn, type ODataQuery } from '../resolve/odata/model.js';
import type { WireRow } from '../values/wire-row.js';
import { completeExpansions } from './expansions.js';
import { exactCountIn, rowsIn, type ReadPage } from './reader.js';
import { namesLastRow, nextSkipToken } from './skip-token.js';

export function odataPages(api: WebApi, query: ODataQuery): ReadPage {
  return async ({ position, size, isLast, withCount }) => {
    if (position && !position.skipToken) throw invalidCursor('its position does not belong to its query');
    // Dataverse is not consistent about $top beside a page size or a count, so $top is only sent alone.
    const top = isLast && !position && !withCount ? size : undefined;
    // A skip token is meant for the page size that made it, so a short last page is cut here.
    const asked = isLast ? Math.max(size, position?.pageSize ?? size) : size;
    if (position?.skipToken && asked !== (position.pageSize ?? asked) && !namesLastRow(position.skipToken)) {
      throw new AppError('invalid_cursor', 'Dataverse pages this query by number, so its page size cannot change.', {
        hint: 'Send the cursor without pageSize.',
      });
    }
    const pageSize = top === undefined ? asked : undefined;
    const reply = await api.query(
      compileOData(query.table.setName, query, { top, count: withCount, skipToken: position?.skipToken }),
      pageSize,
    );
    const rows = rowsIn(reply, asked).slice(0, size);
    const skipToken = nextSkipToken(reply);
    await completeExpansions(api, query, rows, pageSize);
    return { rows, next: skipToken === undefined ? undefined : { skipToken, pageSize }, count: exactCountIn(reply) };
  };
}

function expandsCollection({ expansions }: ODataQuery): boolean {
  return expansions.some((expansion) => expansion.navigation.kind !== 'lookup' || expandsCollection(expansion));
}

async function readRow(api: WebApi, query: ODataQuery, id: string): Promise<WireRow> {
  const { table, filter, allColumns, expansions } = query;
  // From one row, Microsoft documents nested expansions for lookups only.
  const nestsCollection = expansions.some((expansion) => expansion.expansions.length > 0) && expandsCollection(query);
  // Only a collection takes a filter, and only its reply tells whether "all columns" is still what the cache says.
  if (!filter && !allColumns && !nestsCollection) return api.query(compileOData(`${table.setName}(${id})`, query));
  const [row] = rowsIn(
    await api.query(compileOData(table.setName, narrowed(query, compare(ownColumn(table, table.key), 'eq', id)))),
    1,
  );
  if (row) return row;
  throw new AppError('not_found', `No ${table.name} has the id ${id}${filter ? ' and matches the filter' : ''}.`, {
    hint: 'Check the id, and that the user may read that row.',
  });
}

export function odataRow(api: WebApi, query: ODataQuery, id: string): ReadPage {
  return async () => {
    const rows = [await readRow(api, { ...query, orderBy: [] }, id)];
    await completeExpansions(api, query, rows);
    return { rows, count: 1 };
  };
}
