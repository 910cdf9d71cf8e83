// Which tables track their changes.
import type { Table } from '../schema/types.js';

/** Whether the setting `trackedTables` can name it. */
export function isTrackable({ kind, view, isIntersect, isPersonal, columns }: Table): boolean {
  return kind === 'Standard' && !view && !isIntersect && !isPersonal && columns.has('versionnumber');
}

/** An intersect table is tracked when both of its sides are. */
export function isTracked(table: Table, all: Table[], trackedTables: string[]): boolean {
  const deciding = table.isIntersect ? all.filter(({ navigations }) => navigations.has(table.name)) : [table];
  return deciding.every(({ name }) => trackedTables.includes(name));
}
