import Big from 'big.js';
import { NUMBER_TYPES, type ColumnType } from '../metadata/model.js';
import { guidSortKey } from '../values/guid.js';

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
