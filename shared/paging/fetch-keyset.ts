import type { WebApi } from '../client/web-api.js';
import { fitsInXml } from '../compile/xml.js';
import { AppError, invalidCursor } from '../errors.js';
import { DATAVERSE } from '../limits.js';
import { returning } from '../resolve/fetch/model.js';
import { textAt, type WireRow } from '../values/wire-row.js';
import { afterRow } from './after-row.js';
import type { PagingPlan } from './fetch-plan.js';
import { cookieIn, fetchPage, fetchWindow, type Fetched } from './fetch-window.js';
import type { SortValues } from './ordering.js';
import type { PageRequest, Position, ReadPage } from './reader.js';

/** A value that is stored more finely than it is returned sorts after itself, and the pages would never end. */
function repeatedRow(): AppError {
  return new AppError('query_rejected', 'Dataverse sent the last row of the page before again.', {
    hint: 'It does not filter a sorted column as it sorts it. Sort by another column.',
  });
}

/** Pages by Dataverse's cookie where the plan trusts it and one is sent, and otherwise by the last row's sort values. */
export function keysetPages(api: WebApi, plan: PagingPlan): ReadPage {
  const { query, keys, addedKeys: hiddenKeys } = returning(plan.query, plan.query.orders);
  const holds = (row: WireRow | undefined, values: SortValues): boolean =>
    row !== undefined && keys.every((key, index) => textAt(row, key) === values[index]);

  const fetchFrom = async ({
    position = {},
    size,
    withCount,
  }: PageRequest): Promise<Fetched & { byCookie?: Position }> => {
    const { after, cookie, page = 1, offset = 0 } = position;
    if (after) {
      if (after.length !== keys.length) throw invalidCursor('its position does not belong to its query');
      const filter = afterRow(query.orders, after);
      if (!filter) return { rows: [], more: false };
      const fetched = await fetchPage(
        api,
        { ...query, narrowing: [...query.narrowing, filter] },
        { page: 1, count: size },
      );
      if (fetched.rows.some((row) => holds(row, after))) throw repeatedRow();
      return fetched;
    }
    if (plan.strategy !== 'cookie' || (!cookie && offset > 0)) return fetchWindow(api, query, offset, size, withCount);
    const fetched = await fetchPage(api, query, { page: cookie ? page : 1, count: size, cookie, withTotal: withCount });
    const next = cookieIn(fetched.reply);
    // The page number in the annotation does not always advance.
    return { ...fetched, byCookie: next === undefined ? undefined : { cookie: next, page: cookie ? page + 1 : 2 } };
  };

  /** Asks for the page again with room for one more row, which rests on no guess about how Dataverse sorts. */
  const endsWith = async ({ position, size }: PageRequest, last: SortValues): Promise<boolean> => {
    if (plan.strategy !== 'cookie' || position?.after || size >= DATAVERSE.pageRows) return false;
    const { rows } = await fetchFrom({ position, size: size + 1 });
    return rows.length <= size && holds(rows.at(-1), last);
  };

  return async (request) => {
    const { rows, more, isFull, count, byCookie } = await fetchFrom(request);
    const [last, page] = [rows.at(-1), { rows, count, hiddenKeys }];
    if (!last || !(more || (isFull && !request.isLast))) return page;
    const after = keys.map((key) => textAt(last, key));
    // A value that XML cannot carry leaves only the row's number to go on from.
    const byValues = after.every((value) => value === null || (value !== '' && fitsInXml(value))) ? { after } : {};
    const next = { ...(byCookie ?? byValues), offset: (request.position?.offset ?? 0) + rows.length };
    if (more) return { ...page, next };
    const seemsToGoOn = (await fetchFrom({ position: next, size: 1 })).rows.length > 0;
    // Without a cookie it was the app's filter that found a row, and Dataverse has not said that there is one.
    return seemsToGoOn && (byCookie || !(await endsWith(request, after))) ? { ...page, next } : page;
  };
}
