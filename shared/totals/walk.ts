import { cover, type Obstacle, type Walker } from './cover.js';
import { cutRange, PIECES_PER_CUT } from './cut.js';
import { type Range, WHOLE } from './range.js';
import type { RowSet } from './row-set.js';
import { splitEvenly } from './split.js';

/** Even parts take a count of the rows, which a table that refuses aggregates could give only by a second scan. */
async function partsToScan(rows: RowSet, obstacle: Obstacle): Promise<Range[]> {
  return obstacle === 'no aggregate' ? ((await cutRange(rows, WHOLE)) ?? [WHOLE]) : splitEvenly(rows, PIECES_PER_CUT);
}

/** Hands every row to `walker` once, in totals or to scan. A scan that may be long is read in parts, side by side. */
export function walkRanges(rows: RowSet, walker: Walker): Promise<void> {
  return cover(rows, {
    ...walker,
    onScan: async (range, obstacle) => {
      const parts = range === WHOLE && walker.columns ? await partsToScan(rows, obstacle) : [range];
      await Promise.all(parts.map(async (part) => walker.onScan(part, obstacle)));
    },
  });
}
