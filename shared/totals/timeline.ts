import type { Column } from '../metadata/model.js';
import { keyOf } from '../resolve/fetch/model.js';
import { toInstant, WHOLE, type Range } from './range.js';
import type { RowSet } from './row-set.js';
import { countAt } from './total.js';
import { createdAtRank, secondsAt, walkRanges } from './walk.js';

/** A time, and how many rows were created before it. */
export interface Cut {
  readonly second: number;
  readonly rank: number;
}

/** A query's rows in order of creation. A rank counts from 0, and times are epoch seconds. */
export interface Timeline {
  readonly total: number;
  /** Cuts that take no further request. */
  readonly knownCuts: readonly Cut[];
  at(rank: number): Promise<number | undefined>;
  /** The ranks of the rows created at `second`, which is when the row at `rank` was. `end` is just past them. */
  ranksOf(second: number, rank: number): Promise<{ start: number; end: number }>;
}

interface Piece {
  readonly range: Range;
  readonly count: number;
  /** All its rows were created in one second. */
  readonly isFlat: boolean;
}

/** Counts by ranges, in order of time. */
async function countPieces(rows: RowSet, within: Range): Promise<Piece[]> {
  const pieces: Piece[] = [];
  await walkRanges(
    rows,
    {
      columns: [{ ...keyOf(rows.root), attributes: { alias: 'total', aggregate: 'count' } }],
      merges: true,
      expectsMany: true,
      onGroups: ([group = {}], range) => void pieces.push({ range, count: countAt(group, 'total'), isFlat: false }),
      onScan: async (range) => {
        // The size of a query that cannot be cut at all does not matter.
        if (range === WHOLE) return;
        let count = 0;
        for await (const page of rows.scan([], range).pages) count += page.length;
        pieces.push({ range, count, isFlat: true });
      },
    },
    within,
  );
  return pieces.sort((a, b) => ((a.range.from ?? '') < (b.range.from ?? '') ? -1 : 1));
}

const rowsIn = (pieces: readonly Piece[]): number => pieces.reduce((sum, { count }) => sum + count, 0);

/** Counts by ranges, then reads single rows by their number in a range. */
async function countedTimeline(rows: RowSet): Promise<Timeline> {
  const pieces = await countPieces(rows, WHOLE);
  const placed = pieces.map((piece, index) => ({ ...piece, start: rowsIn(pieces.slice(0, index)) }));
  const pieceAt = (rank: number): (typeof placed)[number] | undefined =>
    placed.find(({ start, count }) => rank < start + count);
  return {
    total: rowsIn(pieces),
    knownCuts: placed.flatMap(({ range: { from }, start }) =>
      from ? { second: Date.parse(from) / 1000, rank: start } : [],
    ),
    at: async (rank) => {
      const piece = pieceAt(rank);
      return piece && createdAtRank(rows, piece.range, piece.isFlat ? 0 : rank - piece.start);
    },
    ranksOf: async (second, rank) => {
      const { range = WHOLE, start = 0, count = 0, isFlat = true } = pieceAt(rank) ?? {};
      if (isFlat) return { start, end: start + count };
      const rankAt = async (time: number): Promise<number> =>
        start + rowsIn(await countPieces(rows, { from: range.from, before: toInstant(time) }));
      const [first, end] = await Promise.all([rankAt(second), rankAt(second + 1)]);
      return { start: first, end };
    },
  };
}

/** For a filter that Dataverse cannot aggregate: reads every row's date. */
async function scannedTimeline(rows: RowSet, column: Column): Promise<Timeline> {
  const times: number[] = [];
  for await (const page of rows.scan([{ source: rows.root, column }], WHOLE).pages) {
    for (const row of page) if ((row[column.property] ?? null) !== null) times.push(secondsAt(row, column.property));
  }
  times.sort((a, b) => a - b);
  return {
    total: times.length,
    knownCuts: [],
    at: (rank) => Promise.resolve(times[rank]),
    ranksOf: (second) => Promise.resolve({ start: times.indexOf(second), end: times.lastIndexOf(second) + 1 }),
  };
}

export function timelineOf(rows: RowSet, createdOn: Column): Promise<Timeline> {
  return rows.fetch ? countedTimeline(rows) : scannedTimeline(rows, createdOn);
}
