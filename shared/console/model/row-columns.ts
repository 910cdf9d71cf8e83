// How the keys of a reply's rows fall into the columns of a table or a chart.
import { descendants } from '../../parse/fetchxml.js';
import { textIn, type Query } from './draft.js';
import { tryParseFetch } from './fetch-slots.js';
import { keyOfTotal } from './names.js';
import { itemsOf } from './odata-text.js';

export type Row = Readonly<Record<string, unknown>>;

/** A key, and its `_formatted` and `_table` siblings, which share its cell. */
export interface RowColumn {
  /** The expanded lookups that lead to the row which has the key. */
  readonly within: readonly string[];
  readonly key: string;
  readonly isCollection: boolean;
  formatted?: string;
  table?: string;
}

const isRow = (value: unknown): value is Row =>
  typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
const isRows = (value: unknown): boolean => Array.isArray(value) && value.every(isRow);

/** Every row has the same keys, and a sibling comes straight after its key. An expanded lookup is spread out. */
export function columnsOf(rows: readonly Row[], within: readonly string[] = []): RowColumn[] {
  const columns: RowColumn[] = [];
  for (const key of Object.keys(rows[0] ?? {})) {
    const last = columns.at(-1);
    const suffix = last?.within === within && key.startsWith(last.key) ? key.slice(last.key.length) : '';
    const inner = rows.map((row) => row[key]).filter(isRow);
    if (inner.length > 0) columns.push(...columnsOf(inner, [...within, key]));
    else if (last && !last.formatted && /^_formatted_*$/.test(suffix)) last.formatted = key;
    else if (last?.formatted && !last.table && /^_table_*$/.test(suffix)) last.table = key;
    else columns.push({ within, key, isCollection: rows.every((row) => isRows(row[key])) });
  }
  return columns;
}

export function cellOf(row: Row, column: RowColumn): { value: unknown; label?: string; table?: string } {
  const own = column.within.reduce<Row>((outer, key) => (outer[key] as Row | null) ?? {}, row);
  const textAt = (key = ''): string | undefined => (typeof own[key] === 'string' ? own[key] : undefined);
  return { value: own[column.key] ?? null, label: textAt(column.formatted), table: textAt(column.table) };
}

/** The keys that a total is grouped by. Any other query has none. */
export function groupKeysOf({ inputs }: Query): string[] {
  const fetch = tryParseFetch(textIn(inputs, 'fetchXml'));
  if (!fetch) return (itemsOf('groupBy', textIn(inputs, 'groupBy')) ?? []).map(keyOfTotal);
  return descendants(fetch).flatMap(({ attributes: { groupby = '', alias = '' } }) =>
    /^(true|1)$/i.test(groupby) ? alias : [],
  );
}
