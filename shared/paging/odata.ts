import type { WebApi } from '../client/web-api.js';
import { compileOData } from '../compile/odata.js';
import { AppError, invalidCursor } from '../errors.js';
import { type ODataQuery, usesRelated, withColumns } from '../resolve/odata/model.js';
import { once } from '../values/once.js';
import type { WireRow } from '../values/wire-row.js';
import { type ReadAll, readDeferred } from './deferred.js';
import { sendable } from './expansion-plan.js';
import { completeExpansions } from './expansions.js';
import { sortOn } from './ordering.js';
import { allRows, exactCountIn, type Page, type PageRequest, type ReadPage, rowsIn } from './reader.js';
import { namesLastRow, nextSkipToken } from './skip-token.js';

/** About as many as fit in the first round trip. */
const SMALL_REPLY_VALUES = 150;

/** A page, with the page size that Dataverse was sent. */
type ReadSent = (request: PageRequest) => Promise<Page & { readonly pageSize?: number }>;

const byKeys = once(() => import('./by-keys.js'));
const virtual = once(() => import('./virtual.js'));

/** A skip token holds the last row's sort values, which for a secured column may not be the ones that it sorts by. */
const sortsBySecured = ({ orderBy }: ODataQuery): boolean => orderBy.some(({ ref }) => ref.column.isSecured);

function needsKeysFirst(query: ODataQuery): boolean {
  const { can } = query.table;
  return (!can.filtersByRelated && usesRelated(query.filter)) || (can.takesRanges && sortsBySecured(query));
}

function tokenPages(api: WebApi, query: ODataQuery): ReadSent {
  const { table } = query;
  return async ({ position, size: wanted, isLast: wantsLast, withCount }) => {
    if (position && !position.skipToken) throw invalidCursor('its position does not belong to its query');
    const size = Math.min(wanted, table.can.pageRows);
    const isLast = wantsLast && size === wanted;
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
      compileOData(table.setName, query, { top, count: withCount, skipToken: position?.skipToken }),
      pageSize,
      { isSmall: query.expansions.length === 0 && asked * query.columns.length <= SMALL_REPLY_VALUES },
    );
    const rows = rowsIn(reply, asked, table);
    const skipToken = nextSkipToken(reply);
    const next = skipToken === undefined ? undefined : { skipToken, pageSize };
    return { rows: isLast ? rows.slice(0, size) : rows, next, count: exactCountIn(reply), pageSize };
  };
}

function virtualODataPages(api: WebApi, asked: ODataQuery): ReadSent {
  const { table, filter, orderBy } = asked;
  const query = withColumns(
    asked,
    orderBy.map(({ ref }) => ref.column),
  );
  const sorts = orderBy.map(({ ref: { column }, descending }) => sortOn(column.property, column, descending, true));
  const unfiltered = filter && (() => tokenPages(api, { ...query, filter: undefined }));
  return async (request) =>
    (await virtual()).virtualPages(api, { table, provider: tokenPages(api, query), sorts, unfiltered })(request);
}

export const readerOf =
  (api: WebApi): ReadAll =>
  (query) =>
    allRows(odataPages(api, query), api);

/** Makes the expansions of `query` whole in rows that Dataverse gave for the part of it that was `sent`. */
export async function complete(
  api: WebApi,
  query: ODataQuery,
  sent: ODataQuery,
  rows: readonly WireRow[],
  pageSize?: number,
): Promise<void> {
  await completeExpansions(api, sent, rows, pageSize);
  await readDeferred(api, query, sent, rows, readerOf(api));
}

export function odataPages(api: WebApi, query: ODataQuery): ReadPage {
  const sent = sendable(query);
  const read = query.table.can.heedsQuery ? tokenPages(api, sent) : virtualODataPages(api, sent);
  return async (request) => {
    // A run that began on a skip token goes on with it.
    if (needsKeysFirst(query) && !request.position?.skipToken)
      return (await byKeys()).pagesByKeys(api, query, readerOf(api))(request);
    const page = await read(request);
    await complete(api, query, sent, page.rows, page.pageSize);
    return page;
  };
}
