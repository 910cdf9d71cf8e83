import { AppError, grouped } from '../errors.js';
import { DATAVERSE, LIMITS } from '../limits.js';
import { ANCHORS, lostPlace, placeAmong, SEARCH_ROWS } from '../paging/anchors.js';
import type { ReadPage } from '../paging/reader.js';
import type { Prepared } from '../query/prepared.js';
import type { Shape } from '../shape/shape.js';
import { shaperFor } from '../shape/shaper.js';
import { digest } from '../values/digest.js';
import { stringifyExactJson } from '../values/exact-json.js';
import { isRecord, type WireRow } from '../values/wire-row.js';

// A caller can write any cursor, and read whatever one holds. So neither it nor a row may reach past the query.

/** Dataverse sends columns that nobody asked for, and paging asks for more. */
function onlyReturned(shape: Shape): (row: WireRow) => WireRow {
  const nameIn = (key: string): string => key.split('@', 1)[0] ?? '';
  const values = new Set(shape.flatMap((property) => ('wire' in property ? nameIn(property.wire) : [])));
  const related = shape.flatMap((property) =>
    'shape' in property ? [[property.key, onlyReturned(property.shape)] as const] : [],
  );
  return (row) => {
    const kept = Object.fromEntries(
      Object.entries(row).filter(([key]) => key === '@odata.etag' || values.has(nameIn(key))),
    );
    for (const [key, trim] of related) {
      const value = row[key];
      kept[key] = Array.isArray(value) ? (value as WireRow[]).map(trim) : isRecord(value) ? trim(value) : null;
    }
    return kept;
  };
}

function pastLimit(): AppError {
  return new AppError('too_large', `This query cannot be read past row ${grouped(LIMITS.rereadRows)}.`, {
    hint: 'Narrow it with its params. Its owner can lift the limit by leaving top out, and returning the columns that it sorts by.',
  });
}

async function firstRows({ read, written }: Prepared, wanted: number): Promise<WireRow[]> {
  let rows: WireRow[] = [];
  let position = written?.start;
  do {
    const size = Math.min(wanted - rows.length, DATAVERSE.pageRows);
    const page = await read({ position, size, isLast: rows.length + size === wanted });
    rows = rows.concat(page.rows);
    position = page.next;
  } while (position && rows.length < wanted);
  return rows.slice(0, wanted);
}

/** Reads the query from its start for each page, and finds its place by digests of rows that the caller may have. */
function pagesFromStart(query: Prepared, top: number): ReadPage {
  const { shapeRow } = shaperFor(query.shape);
  const anchorOf = (row: WireRow): string => digest(stringifyExactJson(shapeRow(row)));
  return async ({ position = {}, size }) => {
    let { offset = 0 } = position;
    if (offset >= LIMITS.rereadRows) throw pastLimit();
    let rows = await firstRows(query, Math.min(top, offset + size + ANCHORS));
    const [next] = position.coming ?? [];
    if (
      next !== undefined &&
      !rows
        .slice(offset, offset + 1)
        .map(anchorOf)
        .includes(next)
    ) {
      rows = await firstRows(query, Math.min(top, offset + SEARCH_ROWS + size + ANCHORS));
      const place = rows.length === 0 ? 0 : placeAmong(rows.slice(0, offset + SEARCH_ROWS).map(anchorOf), position);
      if (place === undefined) throw lostPlace();
      offset = place;
    }
    const page = rows.slice(offset, offset + size);
    const end = offset + page.length;
    const coming = rows.slice(end, end + ANCHORS).map(anchorOf);
    return {
      rows: page,
      next: coming.length === 0 ? undefined : { offset: end, passed: page.slice(-ANCHORS).map(anchorOf), coming },
    };
  };
}

/** Puts the file's top where a caller's cannot replace it. */
export function withTop(query: Prepared, ownTop: number | undefined): Prepared {
  const top = Math.min(ownTop ?? Infinity, query.written?.top ?? Infinity);
  return { ...query, written: { ...query.written, top: top < Infinity ? top : undefined } };
}

/** `isNative` says that rows go out as Dataverse sent them. */
export function sealed(query: Prepared, isNative: boolean): Prepared {
  const { written = {}, shape } = query;
  const { top = Infinity } = written;
  // An edited position would lead past a top or back before a start, and a true one would show what the rows are sorted by.
  const isReread = top < Infinity || written.start !== undefined || query.sortsByUnreturned;
  const pages = isReread ? pagesFromStart(query, top) : query.read;
  const read: ReadPage = async (request) => {
    const page = await pages(request);
    const count = page.count && Math.min(page.count, top);
    return { ...page, count, rows: isNative ? page.rows.map(onlyReturned(shape)) : page.rows };
  };
  return {
    ...query,
    read,
    // How many rows there are past its top is no part of the query.
    count: query.count && (async () => Math.min((await query.count?.()) ?? 0, top)),
    written: { ...written, start: written.start && { offset: 0 } },
  };
}
