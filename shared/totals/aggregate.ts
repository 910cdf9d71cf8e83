import { NUMBER_TYPES, type ColumnType } from '../metadata/model.js';
import type { Aggregation, Grouping, Measure, ZonedPart } from '../resolve/aggregate/model.js';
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
import { ZoneDays } from './zone-days.js';
import { planForZone, SAMPLE_DATE } from './zone-periods.js';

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

function scanner(
  { api }: RowSet,
  { groupings, measures }: Aggregation,
  tally: Tally,
): (rows: RowSet, range: Range, place: Range) => Promise<void> {
  const zones = groupings.map(({ calendar }) => calendar && new ZoneDays(calendar));
  const dateParts = groupings.map((each) => (each.datePart && !each.calendar ? new DateParts(api, each) : undefined));
  const owners = groupings.map((grouping, index) => (dateParts[index] ? keyOf(grouping.source) : grouping));
  return async (rows, range, place) => {
    const { keys, pages } = rows.scan([...groupings, ...owners, ...measures], range);
    const groupKeys = groupings.map(({ datePart }, index) => (datePart ? `part ${index}` : (keys[index] ?? '')));
    const measureKeys = keys.slice(2 * groupings.length);
    for await (const page of pages) {
      await Promise.all(
        groupings.map(async ({ datePart }, index) => {
          const [dateKey = '', idKey = '', partKey = ''] = [
            keys[index],
            keys[groupings.length + index],
            groupKeys[index],
          ];
          zones[index]?.addTo(page, datePart as ZonedPart, dateKey, partKey);
          await dateParts[index]?.addTo(page, dateKey, idKey, partKey);
        }),
      );
      for (const row of page) tally.addRow(row, groupKeys, measureKeys, place);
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
  const zones = groupings.map(({ calendar }) => calendar && new ZoneDays(calendar));
  const isZoned = zones.some(Boolean);
  // Two batches of a list can share a value, and through a link even a root row.
  const addsUp = !rows.batches || measures.every(({ kind }) => kind !== 'countdistinct');
  const canAdd = addsUp && groupings.every(dataverseCanGroup) && measures.every(dataverseCanMeasure);
  const plan =
    isZoned && canAdd
      ? await planForZone(rows, aggregation, async (spans) => (await aggregate(rows, spans)).rows)
      : undefined;
  const columns = [
    ...groupings.flatMap((grouping, index) => (grouping.calendar ? [] : groupingColumn(grouping, `group${index}`))),
    ...(plan?.columns ?? []),
    ...measures.flatMap((measure, index) => measureColumns(measure, `total${index}`)),
  ];
  const tally = new Tally(aggregation);
  const scan = scanner(rows, aggregation, tally);
  let cameWhole = false;
  const addUp = (set: RowSet, turn: number): Promise<void> => {
    // The tally keeps the spelling of the first place, so that it does not matter which request answers first.
    const placeOf = ({ from = '' }: Range): Range => ({ from: `${turn} ${from}` });
    return walkRanges(set, {
      columns: (isZoned ? plan : canAdd) ? columns : undefined,
      // Two ranges can share a value, but never a root row.
      merges: measures.every((measure) => measure.kind !== 'countdistinct' || sameField(measure, keyOf(rows.root))),
      onGroups: async (groups, range) => {
        await nameTables(
          rows.api,
          groups,
          groupAliases.filter((_, index) => groupings[index]?.column.type === 'tablename'),
        );
        for (const [index, { datePart }] of groupings.entries())
          zones[index]?.addTo(groups, datePart as ZonedPart, SAMPLE_DATE, `group${index}`);
        cameWhole = range === WHOLE && set === rows;
        for (const group of groups) tally.addRange(group, groupAliases, measureAliases, placeOf(range));
      },
      onScan: (range) => scan(set, range, placeOf(range)),
    });
  };
  await Promise.all((plan?.sets ?? rows.batches ?? [rows]).map(addUp));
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
