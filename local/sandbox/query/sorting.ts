import { KINDS } from '../schema/kinds.js';
import { allOf, anyOf } from '../store/sql.js';
import { demandOrder, operandSql } from './comparisons.js';
import { comparableSql, displayField, type Field, type Sort } from './source.js';

/** A lookup always sorts by its target's name; a choice by its label or by its number. */
export function sortOn(named: Field, descending = false, choices: 'label' | 'number' = 'number'): Sort {
  demandOrder(named);
  const { type } = named.column;
  const byDisplay = type === 'lookup' || (choices === 'label' && type !== 'boolean');
  return { named, by: (byDisplay ? displayField(named) : undefined) ?? named, descending };
}

/** Appends the key as the tie-breaker, unless it is among the sorts already. */
export function endingInKey(sorts: Sort[], key: Field): Sort[] {
  const { source } = key;
  // Across partitions the key can repeat, and ties come in an order that no caller can rely on.
  if (KINDS[source.table.kind].isPartitioned) return [...sorts, sortOn(source.field('versionnumber'), true)];
  return sorts.some(({ named }) => named.sql === key.sql) ? sorts : [...sorts, sortOn(key)];
}

function nullsComeLast({ by, descending }: Sort): boolean {
  return descending === by.source.environment.assumes('nullsSortLowest');
}

/** Unless told otherwise, SQLite sorts nulls lowest. */
export function orderBySql(sorts: Sort[]): string {
  const terms = sorts.map((sort) => {
    const term = comparableSql(sort.by) + (sort.descending ? ' DESC' : '');
    return nullsComeLast(sort) === sort.descending ? term : `${term} NULLS ${sort.descending ? 'FIRST' : 'LAST'}`;
  });
  return terms.length ? `ORDER BY ${terms.join(', ')}` : '';
}

/** The condition for the rows that sort after the one with these values. */
export function afterSql(sorts: Sort[], values: (string | null)[]): string {
  const [sort, ...laterSorts] = sorts;
  const [value = null, ...laterValues] = values;
  if (!sort) return 'FALSE';
  const { by, descending } = sort;
  const winsTie = afterSql(laterSorts, laterValues);
  const isEmpty = `${by.sql} IS NULL`;
  if (value === null)
    return nullsComeLast(sort) ? allOf([isEmpty, winsTie]) : anyOf([`${by.sql} IS NOT NULL`, winsTie]);

  const beyond = (orEqual: string): string =>
    `${comparableSql(by)} ${descending ? '<' : '>'}${orEqual} ${operandSql(by, value)}`;
  // The plain bound comes first so that an index can seek to it.
  const filled = laterSorts.length ? allOf([beyond('='), anyOf([beyond(''), winsTie])]) : beyond('');
  return nullsComeLast(sort) && !by.column.neverNull ? anyOf([filled, isEmpty]) : filled;
}
