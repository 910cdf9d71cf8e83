import * as Type from 'typebox';
import { invalidCursor } from '../errors.js';
import { columnCalled, type Column, type Table } from '../metadata/model.js';
import { conditionOn, group } from '../resolve/fetch/filter.js';
import type { FetchQuery } from '../resolve/fetch/model.js';
import { compare, join, narrowed, ownColumn, type ODataQuery } from '../resolve/odata/model.js';

const Instant = Type.Optional(Type.String({ pattern: '^\\d{4}-\\d\\d-\\d\\dT\\d\\d:\\d\\d:\\d\\dZ$' }));

/**
 * The rows created from `from` up to, but not at, `before`. A range with no start also holds the rows with no date.
 * Cursors store this.
 */
export const Range = Type.Object({ from: Instant, before: Instant });
export type Range = Type.Static<typeof Range>;

export const WHOLE: Range = {};

/** The column that ranges are cut on. Unlike modifiedon, it stays as it is during a read. */
export function createdOn(table: Table): Column | undefined {
  const column = columnCalled(table, 'createdon');
  return column?.type === 'datetime' && table.can.takesRanges ? column : undefined;
}

export function toInstant(seconds: number): string {
  return new Date(seconds * 1000).toISOString().replace('.000', '');
}

/** `range` in pieces that meet at `cuts`, which are epoch seconds inside it. */
export function cutAt(range: Range, cuts: Iterable<number>): Range[] {
  const edges = [range.from, ...[...new Set(cuts)].sort((a, b) => a - b).map(toInstant), range.before];
  return edges.slice(1).map((before, index) => ({ from: edges[index], before }));
}

function rangeColumn(table: Table): Column {
  const column = columnCalled(table, 'createdon');
  if (column?.type !== 'datetime') throw invalidCursor(`it holds a range of dates, and ${table.name} has no createdon`);
  return column;
}

export function fetchWithin(query: FetchQuery, { from, before }: Range): FetchQuery {
  if (!from && !before) return query;
  const field = { source: query.root, column: rangeColumn(query.root.table) };
  const end = before ? [conditionOn(field, 'lt', before)] : [];
  const filter = from
    ? group('and', [conditionOn(field, 'ge', from), ...end])
    : group('or', [...end, conditionOn(field, 'null')]);
  return { ...query, narrowing: [...query.narrowing, filter] };
}

export function odataWithin(query: ODataQuery, { from, before }: Range): ODataQuery {
  if (!from && !before) return query;
  const ref = ownColumn(query.table, rangeColumn(query.table));
  const end = before ? [compare(ref, 'lt', before)] : [];
  return narrowed(
    query,
    from ? join('and', [compare(ref, 'ge', from), ...end]) : join('or', [...end, compare(ref, 'eq', null)]),
  );
}
