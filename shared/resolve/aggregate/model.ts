import { quote, type Reject } from '../../errors.js';
import { NUMBER_TYPES, type ColumnType } from '../../metadata/model.js';
import { didYouMean } from '../../values/nearest.js';
import type { Field } from '../fetch/model.js';

/** `count` counts rows, `countcolumn` a column's values, and `countdistinct` its different values. */
export type MeasureKind = 'count' | 'countcolumn' | 'countdistinct' | 'sum' | 'avg' | 'min' | 'max';

export interface Measure extends Field {
  readonly key: string;
  readonly kind: MeasureKind;
}

export interface Grouping extends Field {
  readonly key: string;
  /** A FetchXML `dategrouping`. */
  readonly datePart?: string;
  readonly inUtc?: boolean;
}

export interface GroupOrder {
  readonly key: string;
  readonly descending: boolean;
}

export interface Aggregation {
  readonly groupings: readonly Grouping[];
  readonly measures: readonly Measure[];
  readonly orders: readonly GroupOrder[];
  /** Whether choices sort by number instead of by label. */
  readonly rawOrder: boolean;
}

const DATE_PARTS = ['day', 'week', 'month', 'quarter', 'year', 'fiscal-period', 'fiscal-year'];
const ORDERED_TYPES: ReadonlySet<ColumnType> = new Set([...NUMBER_TYPES, 'datetime', 'text', 'choice']);

export function checkMeasure(measure: Measure, reject: Reject): Measure {
  const { kind, column } = measure;
  if ((kind === 'sum' || kind === 'avg') && !NUMBER_TYPES.has(column.type))
    reject(`${kind} needs a number, and ${column.name} is not one.`, 'Count it, or group by it.');
  if ((kind === 'min' || kind === 'max') && !ORDERED_TYPES.has(column.type))
    reject(`${kind} needs a number, a date or text, and ${column.name} is none of them.`, 'Count it, or group by it.');
  if (column.type === 'other') reject(`The column ${column.name} cannot be counted.`);
  return measure;
}

export function checkGrouping(grouping: Grouping, reject: Reject): Grouping {
  const { datePart, column } = grouping;
  if (column.type === 'other') reject(`The column ${column.name} cannot be compared.`);
  if (datePart === undefined) return grouping;
  if (!DATE_PARTS.includes(datePart))
    reject(`${quote(datePart)} is not a part of a date.`, didYouMean(datePart, DATE_PARTS));
  if (column.type !== 'datetime')
    reject(`${column.name} is not a date, so it has no ${datePart}.`, 'Group by the column itself.');
  return grouping;
}

export function groupingType({ datePart, column }: Grouping): ColumnType {
  if (datePart === undefined) return column.type;
  // The form of a fiscal period is not documented.
  return datePart.startsWith('fiscal') ? 'text' : 'integer';
}

export function measureType({ kind, column }: Measure): ColumnType {
  if (kind.startsWith('count')) return 'integer';
  return kind === 'avg' ? 'decimal' : column.type;
}
