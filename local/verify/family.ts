import { columnCalled, type Column, type Navigation, type Table } from '../../shared/metadata/model.js';
import { LOOKUP_TABLE, type WireRow } from '../../shared/values/wire-row.js';
import type { Connection } from './connection.js';
import { idsIn, odataPath, valuesAt, type Rows } from './queries.js';

const MAX_LOOKUPS_TRIED = 4;

/** The rows that one of a sample's lookups points to. The sample's rows are their children. */
export interface Family {
  readonly parents: Rows;
  readonly column: Column;
  readonly toParent: Navigation;
  readonly toChildren: Navigation;
}

type Lead = Pick<Family, 'column' | 'toParent'> & { readonly ids: readonly string[] };

async function follow(connection: Connection, child: Table, lead: Lead): Promise<Family | undefined> {
  const { column, toParent, ids } = lead;
  const table = await connection.use(({ tables }) => tables.get(toParent.target));
  const toChildren = table.navigations.find(
    ({ kind, target, targetColumn }) => kind === 'children' && target === child.name && targetColumn === column.name,
  );
  if (!toChildren || table.kind !== 'standard' || table.isKeyOnlyInOData) return undefined;
  const readable = idsIn(await connection.read(odataPath({ table, ids })), table);
  return readable.length === 0 ? undefined : { parents: { table, ids: readable }, column, toParent, toChildren };
}

/** Prefers the lookup with the most parents. A table that is not allowed, or cannot be read, is passed over. */
export async function findFamily(
  connection: Connection,
  table: Table,
  rows: readonly WireRow[],
): Promise<Family | undefined> {
  if (table.kind !== 'standard') return undefined;
  const isAllowed = await connection.use(({ tables }) => tables.allowed());
  const leads = table.navigations.flatMap((toParent): Lead[] => {
    const column = columnCalled(table, toParent.ownColumn);
    if (toParent.kind !== 'lookup' || !column || column.isSecured || !isAllowed(toParent.target)) return [];
    const children = rows.filter((row) => row[column.property + LOOKUP_TABLE] === toParent.target);
    const ids = [...new Set(valuesAt(children, column.property).map(String))];
    return ids.length === 0 ? [] : [{ column, toParent, ids }];
  });
  for (const lead of leads.sort((a, b) => b.ids.length - a.ids.length).slice(0, MAX_LOOKUPS_TRIED)) {
    const family = await follow(connection, table, lead).catch(() => undefined);
    if (family) return family;
  }
  return undefined;
}
