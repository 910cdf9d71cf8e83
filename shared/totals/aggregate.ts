import { NUMBER_TYPES, type ColumnType } from '../metadata/model.js';
import type { Aggregation, Grouping, Measure } from '../resolve/aggregate/model.js';
import { keyOf, sameField } from '../resolve/fetch/model.js';
import type { WireRow } from '../values/wire-row.js';
import { DateParts, groupingColumn } from './date-parts.js';
import { equalTextFinder } from './equal-text.js';
import { groupsHaving } from './having.js';
import { WHOLE, type Range } from './range.js';
import type { RowSet } from './row-set.js';
import { nameTables } from './table-names.js';
import { Tally, type FindEquals } from './tally.js';
import { measureColumns } from './total.js';
import { walkRanges } from './walk.js';

const UNCOMPARABLE: ReadonlySet<ColumnType> = new Set(['choices', 'memo', 'file']);

function dataverseCanGroup({ column: { type }, datePart }: Grouping): boolean {
  return type === 'datetime' ? datePart !== undefined : !UNCOMPARABLE.has(type);
}

/** Dataverse takes the least or greatest of numbers and dates only. */
function dataverseCanMeasure({ column: { type }, kind, inOwnCurrency }: Measure): boolean {
  if (inOwnCurrency) return false;
  if (kind === 'min' || kind === 'max') return type === 'datetime' || NUMBER_TYPES.has(type);
  return kind !== 'countdistinct' || !UNCOMPARABLE.has(type);
}

function scanner(rows: RowSet, { groupings, measures }: Aggregation, tally: Tally): (range: Range) => Promise<void> {
  const dateParts = groupings.map((grouping) => (grouping.datePart ? new DateParts(rows.api, grouping) : undefined));
  const owners = groupings.map((grouping) => (grouping.datePart ? keyOf(grouping.source) : grouping));
  return async (range) => {
    const { keys, pages } = rows.scan([...groupings, ...owners, ...measures], range);
    const groupKeys = dateParts.map((parts, index) => (parts ? `part ${index}` : (keys[index] ?? '')));
    const measureKeys = keys.slice(2 * groupings.length);
    for await (const page of pages) {
      await Promise.all(
        dateParts.map(async (parts, index) =>
          parts?.addTo(page, keys[index] ?? '', keys[groupings.length + index] ?? '', `part ${index}`),
        ),
      );
      for (const row of page) tally.addRow(row, groupKeys, measureKeys, range);
    }
  };
}

export interface Groups {
  /** Keyed by each grouping's and measure's key, and in no order. */
  readonly rows: WireRow[];
  /** For sorting them as Dataverse would. It remembers what merging them has learnt. */
  readonly findEquals: FindEquals;
}

/** Exact totals over any number of rows. */
export async function aggregate(rows: RowSet, aggregation: Aggregation): Promise<Groups> {
  const { groupings, measures } = aggregation;
  const groupAliases = groupings.map((_, index) => `group${index}`);
  const measureAliases = measures.map((_, index) => `total${index}`);
  const columns = [
    ...groupings.map((grouping, index) => groupingColumn(grouping, `group${index}`)),
    ...measures.flatMap((measure, index) => measureColumns(measure, `total${index}`)),
  ];
  const tally = new Tally(aggregation);
  let cameWhole = false;
  await walkRanges(rows, {
    columns: groupings.every(dataverseCanGroup) && measures.every(dataverseCanMeasure) ? columns : undefined,
    // Two ranges can share a value, but never a root row.
    merges: measures.every((measure) => measure.kind !== 'countdistinct' || sameField(measure, keyOf(rows.root))),
    onGroups: async (groups, range) => {
      await nameTables(
        rows.api,
        groups,
        groupAliases.filter((_, index) => groupings[index]?.column.type === 'tablename'),
      );
      cameWhole = range === WHOLE;
      for (const group of groups) tally.addRange(group, groupAliases, measureAliases, range);
    },
    onScan: scanner(rows, aggregation, tally),
  });
  const findEquals = equalTextFinder(rows.api);
  if (!cameWhole) await tally.mergeEqualText(findEquals);
  return { rows: await groupsHaving(aggregation, tally.rows(), findEquals), findEquals };
}

/** The exact number of rows, or with `countdistinct`, of root rows. */
export async function countRows(rows: RowSet, kind: Measure['kind'] = 'count'): Promise<number> {
  const groups = await aggregate(rows, {
    groupings: [],
    measures: [{ ...keyOf(rows.root), kind, key: 'count' }],
    orders: [],
    rawOrder: true,
  });
  return groups.rows[0]?.count as number;
}
