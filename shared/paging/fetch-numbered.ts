import type { WebApi } from '../client/web-api.js';
import { DATAVERSE } from '../limits.js';
import { returning } from '../resolve/fetch/model.js';
import { digest } from '../values/digest.js';
import { FORMATTED, type WireRow } from '../values/wire-row.js';
import { ANCHORS, lostPlace, placeAmong, SEARCH_ROWS } from './anchors.js';
import { type PagingPlan, withoutLabel } from './fetch-plan.js';
import { fetchWindow } from './fetch-window.js';
import type { Position, ReadPage } from './reader.js';

/**
 * Pages by row number. A row added or deleted earlier in the order shifts every number after it, so each page checks
 * that it starts at the expected row, and looks for its place if it does not.
 */
export function numberedPages(api: WebApi, plan: PagingPlan, countAll: () => Promise<number>): ReadPage {
  const orders = plan.query.orders.map(withoutLabel);
  const { query, keys, addedKeys: hiddenKeys } = returning(plan.query, orders);
  // With its sort values, so that a row that has moved is no longer an anchor. A lookup moves when its row is renamed.
  const anchorKeys = keys.flatMap((key, index) =>
    orders[index]?.column.type === 'lookup' ? [key, key + FORMATTED] : key,
  );
  const anchorOf = (row: WireRow): string =>
    digest(
      anchorKeys
        .map((key) => String(row[key]))
        .join('\n')
        .toLowerCase(),
    );

  const relocate = async (position: Position): Promise<number> => {
    const { offset = 0, coming = [] } = position;
    const start = Math.max(0, offset - SEARCH_ROWS - ANCHORS);
    const anchors = (await fetchWindow(api, query, start, offset - start + SEARCH_ROWS)).rows.map(anchorOf);
    const place = placeAmong(anchors, position);
    if (place !== undefined) return start + place;
    // A flow that deletes the rows it has handled moves the rest to the front.
    const [first] = start === 0 ? [] : (await fetchWindow(api, query, 0, 1)).rows;
    if ((first && coming.includes(anchorOf(first))) || (start === 0 && anchors.length === 0)) return 0;
    throw lostPlace();
  };

  return async ({ position = {}, size, withCount }) => {
    let { offset = 0 } = position;
    let window = await fetchWindow(api, query, offset, size + ANCHORS, withCount);
    const [first] = window.rows;
    if (position.coming?.length && !(first && anchorOf(first) === position.coming[0])) {
      offset = await relocate(position);
      window = await fetchWindow(api, query, offset, size + ANCHORS, withCount);
    }
    const rows = window.rows.slice(0, size);
    const coming = window.rows.slice(size).map(anchorOf);
    const end = offset + rows.length;
    // What Dataverse says about further rows at its ceiling is not documented, so they are counted.
    const more = coming.length > 0 || window.more || (end >= DATAVERSE.numberedPagingRows && (await countAll()) > end);
    const next = { offset: end, passed: rows.slice(-ANCHORS).map(anchorOf), coming };
    return { rows, count: window.count, hiddenKeys, next: more ? next : undefined };
  };
}
