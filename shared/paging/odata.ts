import type { WebApi } from '../client/web-api.js';
import { compileOData } from '../compile/odata.js';
import { AppError, invalidCursor, replyTooLarge } from '../errors.js';
import { LIMITS } from '../limits.js';
import { narrowed, type ODataQuery } from '../resolve/odata/model.js';
import type { RowName } from '../resolve/odata/row.js';
import type { WireRow } from '../values/wire-row.js';
import { readDeferred, sendable } from './deferred.js';
import { completeExpansions } from './expansions.js';
import { allPages, exactCountIn, rowsIn, type ReadPage } from './reader.js';
import { namesLastRow, nextSkipToken } from './skip-token.js';

/** Makes the expansions of `query` whole in rows that Dataverse gave for the part of it that was `sent`. */
async function complete(
  api: WebApi,
  query: ODataQuery,
  sent: ODataQuery,
  rows: readonly WireRow[],
  pageSize?: number,
): Promise<void> {
  await completeExpansions(api, sent, rows, pageSize);
  await readDeferred(query, sent, rows, async (further) => {
    const all: WireRow[] = [];
    for await (const page of allPages(odataPages(api, further))) all.push(...page);
    if (api.bytesRead > LIMITS.replyBytes) throw replyTooLarge();
    return all;
  });
}

export function odataPages(api: WebApi, query: ODataQuery): ReadPage {
  const sent = sendable(query);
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
      compileOData(query.table.setName, sent, { top, count: withCount, skipToken: position?.skipToken }),
      pageSize,
    );
    const rows = rowsIn(reply, asked).slice(0, size);
    const skipToken = nextSkipToken(reply);
    await complete(api, query, sent, rows, pageSize);
    return { rows, next: skipToken === undefined ? undefined : { skipToken, pageSize }, count: exactCountIn(reply) };
  };
}

function expandsCollection({ expansions }: ODataQuery): boolean {
  return expansions.some((expansion) => expansion.navigation.kind !== 'lookup' || expandsCollection(expansion));
}

export function noSuchRow({ table, filter }: ODataQuery, { words }: RowName): AppError {
  return new AppError('not_found', `No ${table.name} has ${words}${filter ? ' and matches the filter' : ''}.`, {
    hint: 'Check the value, and that the user may read that row.',
  });
}

async function readRow(api: WebApi, query: ODataQuery, name: RowName, checksColumns: boolean): Promise<WireRow> {
  const { table, filter, allColumns, expansions } = query;
  // From one row, Microsoft documents nested expansions for lookups only.
  const nestsCollection = expansions.some((expansion) => expansion.expansions.length > 0) && expandsCollection(query);
  // Only a collection takes a filter, and only its reply tells whether "all columns" is still what the cache says.
  if (name.id && !filter && !(allColumns && checksColumns) && !nestsCollection)
    return api.query(compileOData(`${table.setName}(${name.id})`, query));
  const [row, other] = rowsIn(
    await api.query(compileOData(table.setName, narrowed(query, name.filter), { top: name.id ? undefined : 2 })),
    2,
  );
  if (!row) throw noSuchRow(query, name);
  if (!other) return row;
  throw new AppError('ambiguous_key', `More than one ${table.name} has ${name.words}.`, {
    hint: 'Add a column that tells them apart, or use filter to get them all.',
  });
}

/** `checksColumns` is for a reply whose keys follow from the cached definition. */
export function odataRow(api: WebApi, query: ODataQuery, name: RowName, checksColumns = true): ReadPage {
  const sent = sendable(query);
  return async () => {
    const rows = [await readRow(api, { ...sent, orderBy: [] }, name, checksColumns)];
    await complete(api, query, sent, rows);
    return { rows, count: 1 };
  };
}
