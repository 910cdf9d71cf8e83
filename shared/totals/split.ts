import { cutAt, WHOLE, type Range } from './range.js';
import type { RowSet } from './row-set.js';
import { timelineOf, type Cut, type Timeline } from './timeline.js';

// Both are distances from a cut's ideal place, as shares of a part.
/** A cut that counting has already found is taken if it is this near. */
const KNOWN_CUT_TOLERANCE = 0.02;
/** If one second holds all the rows this far back, its two edges are compared. */
const CROWD_TOLERANCE = 0.1;

/** Where the part of `size` rows that should start at `rank` does start. A second cannot be cut in two. */
async function cutNear(timeline: Timeline, rank: number, size: number): Promise<Cut | undefined> {
  const known = timeline.knownCuts.find((cut) => Math.abs(cut.rank - rank) <= size * KNOWN_CUT_TOLERANCE);
  if (known) return known;
  const earlierRank = Math.max(0, rank - Math.ceil(size * CROWD_TOLERANCE));
  const [second, earlier] = await Promise.all([timeline.at(rank), timeline.at(earlierRank)]);
  if (second === undefined) return undefined;
  if (earlier !== second) return { second, rank };
  const { start, end } = await timeline.ranksOf(second, rank);
  // A cut before the first row or after the last would make an empty part.
  if (end >= timeline.total) return start === 0 ? undefined : { second, rank: start };
  const cutsAfter = start === 0 || end - rank < rank - start;
  const next = cutsAfter ? await timeline.at(end) : second;
  return next === undefined ? undefined : { second: next, rank: cutsAfter ? end : start };
}

/** Up to `wanted` ranges that hold about as many rows each. Together they cover all time, so no row falls outside. */
export async function splitEvenly(rows: RowSet, wanted: number | ((total: number) => number)): Promise<Range[]> {
  const column = rows.cutColumn;
  if (!column || wanted === 1) return [WHOLE];
  const timeline = await timelineOf(rows, column);
  const parts = typeof wanted === 'number' ? wanted : wanted(timeline.total);
  const size = timeline.total / parts;
  const ranks = new Set(Array.from({ length: parts }, (_, part) => Math.floor(part * size)));
  ranks.delete(0);
  const cuts = await Promise.all([...ranks].map((rank) => cutNear(timeline, rank, size)));
  // Two times with no row between them are one cut.
  const secondsByRank = new Map(cuts.filter((cut) => cut !== undefined).map(({ rank, second }) => [rank, second]));
  return cutAt(WHOLE, secondsByRank.values());
}
