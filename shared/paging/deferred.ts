import type { Table } from '../metadata/model.js';
import { call, keysOf, ownColumn, type Expansion, type ODataQuery } from '../resolve/odata/model.js';
import { inBatches } from '../values/batches.js';
import { guidAt, isRecord, type WireRow } from '../values/wire-row.js';

// Dataverse refuses some mixes of expansions. It is then sent one level, and the rest is read by further requests.

const IDS_PER_REQUEST = 250;

function flatten({ expansions }: ODataQuery): Expansion[] {
  return expansions.flatMap((expansion) => [expansion, ...flatten(expansion)]);
}

const isManyToMany = ({ navigation }: Expansion): boolean => navigation.kind === 'many-to-many';

/** As much of `query` as Dataverse takes in one request. */
export function sendable(query: ODataQuery): ODataQuery {
  const all = flatten(query);
  const isNested = all.length > query.expansions.length;
  const isRefused = isNested
    ? all.some((each) => isManyToMany(each) || each.top !== undefined || each.orderBy.length > 0)
    : all.some(isManyToMany) && !all.every(isManyToMany);
  if (!isRefused) return query;
  const level = query.expansions.map((expansion) => ({ ...expansion, expansions: [] }));
  return { ...query, expansions: level.every(isManyToMany) ? level : level.filter((each) => !isManyToMany(each)) };
}

export type ReadAll = (query: ODataQuery) => Promise<WireRow[]>;

/** Reads the rows again by their ids, for these expansions alone. */
async function attach(
  table: Table,
  rows: readonly WireRow[],
  expansions: readonly Expansion[],
  readAll: ReadAll,
): Promise<void> {
  if (expansions.length === 0) return;
  const ids = [...new Set(rows.map((row) => guidAt(row, table.key.name)))];
  const batches = await Promise.all(
    inBatches(ids, IDS_PER_REQUEST).map((values) => {
      const filter = call('In', ownColumn(table, table.key), values);
      return readAll({ ...keysOf(table), filter, expansions });
    }),
  );
  const found = new Map(batches.flat().map((row) => [guidAt(row, table.key.name), row]));
  for (const row of rows) {
    const again = found.get(guidAt(row, table.key.name));
    // A row that has been deleted since leads to nothing.
    for (const { navigation } of expansions)
      row[navigation.name] = again?.[navigation.name] ?? (navigation.kind === 'lookup' ? null : []);
  }
}

/** Adds to `rows`, in place, what `query` asks for beyond the part of it that was `sent`. */
export async function readDeferred(
  query: ODataQuery,
  sent: ODataQuery,
  rows: readonly WireRow[],
  readAll: ReadAll,
): Promise<void> {
  if (sent === query) return;
  const wasSent = ({ navigation }: Expansion): boolean =>
    sent.expansions.some((each) => each.navigation === navigation);
  const relatedRows = ({ navigation }: Expansion): WireRow[] =>
    rows.flatMap((row) => row[navigation.name]).filter(isRecord);
  await Promise.all([
    attach(
      query.table,
      rows,
      query.expansions.filter((each) => !wasSent(each)),
      readAll,
    ),
    ...query.expansions.filter(wasSent).map((each) => attach(each.table, relatedRows(each), each.expansions, readAll)),
  ]);
}
