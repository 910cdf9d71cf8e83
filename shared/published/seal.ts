import type { ReadPage } from '../paging/reader.js';
import type { Prepared } from '../query/prepared.js';
import type { Shape } from '../shape/shape.js';
import { isRecord, type WireRow } from '../values/wire-row.js';
import { pagesFromStart } from './reread.js';

// A caller can write any cursor, and read whatever one holds. So neither it nor a row may reach past the query.

/** Dataverse sends columns that nobody asked for, and paging asks for more. With `isExact`, a value does not bring its label, nor a label its value. */
function onlyReturned(shape: Shape, isExact = false): (row: WireRow) => WireRow {
  const nameIn = (key: string): string => (isExact ? key : (key.split('@', 1)[0] ?? ''));
  const values = new Set(shape.flatMap((property) => ('wire' in property ? nameIn(property.wire) : [])));
  const related = shape.flatMap((property) =>
    'shape' in property ? [[property.key, onlyReturned(property.shape)] as const] : [],
  );
  return (row) => {
    const kept = Object.fromEntries(
      Object.entries(row).filter(([key]) => (key === '@odata.etag' && !isExact) || values.has(nameIn(key))),
    );
    for (const [key, trim] of related) {
      const value = row[key];
      kept[key] = Array.isArray(value) ? (value as WireRow[]).map(trim) : isRecord(value) ? trim(value) : null;
    }
    return kept;
  };
}

/** Puts the file's top where a caller's cannot replace it. */
export function withTop(query: Prepared, ownTop: number | undefined): Prepared {
  const top = Math.min(ownTop ?? Infinity, query.written?.top ?? Infinity);
  return { ...query, written: { ...query.written, top: top < Infinity ? top : undefined } };
}

interface Exposure {
  /** Whether the caller gets a cursor. */
  readonly showsPlace: boolean;
  /** Whether rows go out as Dataverse sent them. */
  readonly isNative: boolean;
}

export function sealed(query: Prepared, { showsPlace, isNative }: Exposure): Prepared {
  const { written = {}, shape, readWithin } = query;
  const { top = Infinity } = written;
  // An edited position would lead past a top or back before a start, and a true one would show what the rows are sorted by.
  const isReread = showsPlace && (top < Infinity || written.start !== undefined || query.sortsByUnreturned);
  // How many rows there are before its start or past its top is no part of the query.
  const inFile = (count: number): number => Math.min(Math.max(count - (written.start?.offset ?? 0), 0), top);
  const trimmed =
    (read: ReadPage): ReadPage =>
    async (request) => {
      const page = await read(request);
      const count = page.count && inFile(page.count);
      return {
        ...page,
        count,
        rows: isNative ? page.rows.map(onlyReturned(shape, query.selected.listed !== undefined)) : page.rows,
      };
    };
  return {
    ...query,
    read: trimmed(isReread ? pagesFromStart(query, top) : query.read),
    readWithin: readWithin && ((range) => trimmed(readWithin(range))),
    count: query.count && (async () => inFile((await query.count?.()) ?? 0)),
    written: isReread ? { ...written, start: written.start && { offset: 0 } } : written,
  };
}
