import Big from 'big.js';
import { invalidCursor } from '../errors.js';
import { NUMBER_TYPES, type Column, type ColumnType } from '../metadata/model.js';
import { guidSortKey } from '../values/guid.js';
import { FORMATTED } from '../values/wire-row.js';

let collator: Intl.Collator | undefined;

/** Zero for text that some Dataverse collation takes as equal: it ignores case, accents and trailing spaces. */
export function compareLoosely(a: string, b: string): number {
  // Made on first use, as loading its tables takes a noticeable part of a cold start.
  collator ??= new Intl.Collator('en', { sensitivity: 'base' });
  return collator.compare(a.trimEnd(), b.trimEnd());
}

export function sortsAsNumber(type: ColumnType): boolean {
  return NUMBER_TYPES.has(type) || type === 'choice';
}

export function compareCodes(a: string, b: string): number {
  return a === b ? 0 : a < b ? -1 : 1;
}

/** Orders two values of a column as Dataverse would, nulls first. Only text that differs in case alone ties. */
export function compareValues(type: ColumnType, a: string | null, b: string | null): number {
  if (a === b) return 0;
  if (a === null || b === null) return a === null ? -1 : 1;
  if (sortsAsNumber(type)) return Number(a) - Number(b) || new Big(a).cmp(b);
  if (type === 'guid' || type === 'lookup') return compareCodes(guidSortKey(a), guidSortKey(b));
  if (type === 'text' || type === 'memo') return compareLoosely(a, b) || compareCodes(a.toLowerCase(), b.toLowerCase());
  return compareCodes(a, b);
}

export interface RowSort {
  readonly key: string;
  readonly type: ColumnType;
  readonly sign: number;
}

export type SortValues = readonly (string | null)[];

/** As in Dataverse, a lookup sorts by its name, and a choice by its label unless the order is raw. */
export function sortOn(key: string, { type }: Pick<Column, 'type'>, descending: boolean, rawOrder: boolean): RowSort {
  const sign = descending ? -1 : 1;
  return type === 'lookup' || (type === 'choice' && !rawOrder)
    ? { key: key + FORMATTED, type: 'text', sign }
    : { key, type, sign };
}

export function comparerOf(sorts: readonly RowSort[]): (a: SortValues, b: SortValues) => number {
  return (a, b) => {
    for (const [index, { type, sign }] of sorts.entries()) {
      const order = compareValues(type, a[index] ?? null, b[index] ?? null);
      if (order !== 0) return order * sign;
    }
    return 0;
  };
}

/** A cursor's values, which anyone can write. */
export function checkedValues(after: SortValues, sorts: readonly RowSort[]): SortValues {
  const fits = (value: string | null, { type }: RowSort): boolean =>
    value === null || !sortsAsNumber(type) || /^-?\d+(\.\d+)?$/.test(value);
  if (after.length === sorts.length && sorts.every((sort, index) => fits(after[index] ?? null, sort))) return after;
  throw invalidCursor('its position does not belong to its query');
}
