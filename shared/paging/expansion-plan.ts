import type { Table } from '../metadata/model.js';
import { findColumn } from '../resolve/names.js';
import { withColumns, type Expansion, type ODataQuery } from '../resolve/odata/model.js';

function flatten({ expansions }: ODataQuery): Expansion[] {
  return expansions.flatMap((expansion) => [expansion, ...flatten(expansion)]);
}

export const isLookup = ({ navigation }: Expansion): boolean => navigation.kind === 'lookup';
export const isManyToMany = ({ navigation }: Expansion): boolean => navigation.kind === 'many-to-many';

export function canInline(parent: Table, expansion: Expansion): boolean {
  // Microsoft documents a $filter only inside a collection, so a lookup with one is read by a query on its table.
  if (isLookup(expansion) && expansion.filter) return false;
  const ability = isLookup(expansion) ? 'expandsLookups' : 'inlinesCollections';
  return parent.can[ability] && expansion.table.can[ability];
}

function inlinesAll({ table, expansions }: ODataQuery): boolean {
  return expansions.every((expansion) => canInline(table, expansion) && inlinesAll(expansion));
}

/** One level of a query, with the lookups by which the next is found where Dataverse cannot expand it. */
export function withoutExpansions<Query extends ODataQuery>(query: Query): Query {
  const { table, expansions } = query;
  const lookups = expansions.filter((each) => isLookup(each) && !canInline(table, each));
  return {
    ...withColumns(
      query,
      lookups.map(({ navigation }) => findColumn(table, navigation.ownColumn)),
    ),
    expansions: [],
  };
}

/** As much of `query` as Dataverse answers in one request. */
export function sendable(query: ODataQuery): ODataQuery {
  const all = flatten(query);
  const isNested = all.length > query.expansions.length;
  const isRefused = isNested
    ? !query.table.can.nestsExpansions ||
      all.some((each) => isManyToMany(each) || each.top !== undefined || each.orderBy.length > 0)
    : all.some(isManyToMany) && !all.every(isManyToMany);
  if (!isRefused && inlinesAll(query)) return query;
  const level = query.expansions.filter((each) => canInline(query.table, each)).map(withoutExpansions);
  return {
    ...withoutExpansions(query),
    expansions: level.every(isManyToMany) ? level : level.filter((each) => !isManyToMany(each)),
  };
}
