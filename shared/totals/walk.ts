import { AGGREGATE_LIMIT_CODE, refusalOf, refusesAggregates } from '../client/dataverse-error.js';
import { MORE_RECORDS } from '../client/web-api.js';
import { type AggregateColumn, compileAggregate } from '../compile/fetchxml.js';
import { invalidReply } from '../errors.js';
import { DATAVERSE } from '../limits.js';
import { fetchWindow } from '../paging/fetch-window.js';
import { mayBeCapped } from '../paging/reader.js';
import { conditionOn, group } from '../resolve/fetch/filter.js';
import { asRows, requiredTextAt, type WireRow } from '../values/wire-row.js';
import { cutAt, fetchWithin, type Range, toInstant, WHOLE } from './range.js';
import type { RowSet } from './row-set.js';

const PIECES_PER_CUT = 8;

export function secondsAt(row: WireRow, key: string): number {
  const ms = Date.parse(requiredTextAt(row, key));
  if (Number.isNaN(ms)) throw invalidReply(`${key} is not a date`);
  return Math.floor(ms / 1000);
}

/** When the row at `rank` in a range was created, counting from its earliest or its latest, in epoch seconds. */
export async function createdAtRank(
  { api, root, fetch, cutColumn: column }: RowSet,
  range: Range,
  rank: number,
  descending = false,
): Promise<number | undefined> {
  if (!fetch || !column) return undefined;
  const field = { source: root, column };
  const { narrowing, ...within } = fetchWithin(fetch, range);
  const query = {
    ...within,
    outputs: [field],
    orders: [{ ...field, descending }],
    narrowing: [...narrowing, group('and', [conditionOn(field, 'not-null')])],
  };
  const [row] = (await fetchWindow(api, query, rank, 1)).rows;
  return row && secondsAt(row, column.property);
}

async function hasUndated({ api, root, fetch, cutColumn: column }: RowSet): Promise<boolean> {
  if (!fetch || !column) return true;
  const field = { source: root, column };
  const narrowing = [...fetch.narrowing, group('and', [conditionOn(field, 'null')])];
  return (await fetchWindow(api, { ...fetch, outputs: [field], narrowing }, 0, 1)).rows.length > 0;
}

/** A range in pieces of equal length, unless all its rows were created in one second. */
async function cutEvenly(rows: RowSet, range: Range): Promise<Range[] | undefined> {
  const [first, last, isOpen] = await Promise.all([
    createdAtRank(rows, range, 0),
    createdAtRank(rows, range, 0, true),
    range !== WHOLE || hasUndated(rows),
  ]);
  if (first === undefined || last === undefined || first >= last) return undefined;
  // A piece with no start needs an `or` for the rows with no date, which can cost more than all the others together.
  return cutAt(
    isOpen ? range : { from: toInstant(first) },
    Array.from(
      { length: PIECES_PER_CUT - 1 },
      (_, index) => first + Math.ceil(((index + 1) * (last - first)) / PIECES_PER_CUT),
    ),
  );
}

type Attempt = WireRow[] | 'too many rows' | 'needs a scan';

async function tryAggregate(
  { api, fetch }: RowSet,
  columns: readonly AggregateColumn[] | undefined,
  range: Range,
): Promise<Attempt> {
  if (!fetch?.root.table.can.aggregates || !columns) return 'needs a scan';
  try {
    const reply = await api.query(compileAggregate(fetchWithin(fetch, range), columns));
    const groups = asRows(reply.value, '/value');
    if (groups.length === 0 && !columns.some(({ attributes }) => attributes.groupby))
      throw invalidReply('an aggregate has no row');
    // Groups can stop at the page size with no sign that more exist.
    const mayBeCut = mayBeCapped(groups.length, DATAVERSE.aggregateGroups) || reply[MORE_RECORDS] === true;
    return mayBeCut ? 'needs a scan' : groups;
  } catch (error) {
    if (refusalOf(error)?.code === AGGREGATE_LIMIT_CODE) return 'too many rows';
    if (refusesAggregates(error)) return 'needs a scan';
    throw error;
  }
}

export interface Walker {
  /** What to ask Dataverse for. Absent if it cannot work these totals out. */
  readonly columns?: readonly AggregateColumn[];
  /** Whether the totals of several ranges can be combined. */
  readonly merges: boolean;
  /** Looks for where to cut while the whole is still being tried, which saves a round trip if it fails. */
  readonly expectsMany?: boolean;
  onGroups(groups: WireRow[], range: Range): Promise<void> | void;
  /** Called for a range that has to be read row by row. */
  onScan(range: Range): Promise<void> | void;
}

/** Covers every row once: whole if Dataverse can, else by ranges of createdon, cut again as needed, else by scanning. */
export async function walkRanges(rows: RowSet, walker: Walker, range = WHOLE): Promise<void> {
  const cutsEarly = walker.expectsMany && range === WHOLE;
  const [attempt, earlyPieces] = await Promise.all([
    tryAggregate(rows, walker.columns, range),
    cutsEarly ? cutEvenly(rows, range) : undefined,
  ]);
  if (Array.isArray(attempt)) return walker.onGroups(attempt, range);
  const goesOn = attempt === 'too many rows' && walker.merges;
  // A scan known to be long is cut once too, so that its pieces are read side by side.
  const isCut = goesOn || (range === WHOLE && walker.columns);
  const pieces = isCut && (cutsEarly ? earlyPieces : await cutEvenly(rows, range));
  if (!pieces) return walker.onScan(range);
  await Promise.all(pieces.map(async (piece) => (goesOn ? walkRanges(rows, walker, piece) : walker.onScan(piece))));
}
