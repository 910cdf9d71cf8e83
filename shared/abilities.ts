import { AppError } from './errors.js';
import { DATAVERSE } from './limits.js';

// What each server and each kind of table can do. Where that is not known, it counts as lacking.

const EVERYTHING = {
  links: DATAVERSE.links as number,
  pageRows: DATAVERSE.pageRows as number,

  joins: true,
  /** Link types other than inner and outer. */
  filteringLinks: true,
  comparesColumns: true,
  comparesAcrossTables: true,
  /** `<order entityname>`, without which a link's sorts come after all of the root's. */
  sortsByLinks: true,
  sortsBySeveral: true,
  sortsByLookup: true,
  aggregates: true,
  /** Paths and lambdas in `$filter`. */
  filtersByRelated: true,
  expandsLookups: true,
  /** Whether an expanded collection comes with its rows, so that an empty one is empty. */
  inlinesCollections: true,
  nestsExpansions: true,

  /** An elastic row's key names it only together with its partition. */
  hasUniqueKey: true,
  /** Whether a filter of the app's own can cut its rows into pages and ranges. */
  takesRanges: true,
  /** Whether the rows can be trusted to be as many and in the order asked for. */
  heedsQuery: true,

  /** Whether FetchXML's cookie can come on the last page too. If not, it says that rows remain. */
  sendsIdleCookie: true,
  /** Otherwise asking for annotations can lose the link to the next changes. */
  annotatesChanges: true,
  /** Otherwise a change token that has expired gives every row and no deletions, with no error. */
  refusesExpiredTokens: true,
  /** Whether a page of rows says which version of the table definitions is current. */
  reportsSchemaVersion: true,
  /** Otherwise the property of a column that is named like its table gains a 1. */
  keepsNamesakes: true,
  findsDefinitionsByName: true,
  /** An unknown property fails a whole `$select` on definitions. */
  knowsTableType: true,
};

export type Abilities = Readonly<typeof EVERYTHING>;

const V9_1 = {
  ...EVERYTHING,
  links: 10,
  comparesAcrossTables: false,
  filtersByRelated: false,
  inlinesCollections: false,
  nestsExpansions: false,
  knowsTableType: false,
  refusesExpiredTokens: false,
  reportsSchemaVersion: false,
};
const V9_0 = { ...V9_1, filteringLinks: false, comparesColumns: false, sortsByLinks: false };
const V8_2 = { ...V9_0, sendsIdleCookie: false, annotatesChanges: false, keepsNamesakes: false };
const V8_1 = { ...V8_2, findsDefinitionsByName: false };

/** By the Web API's version, newest first. Only online has 9.2. */
const SERVERS = {
  '9.2': EVERYTHING,
  '9.1': V9_1,
  '9.0': V9_0,
  '8.2': V8_2,
  '8.1': V8_1,
  '8.0': { ...V8_1, expandsLookups: false },
} satisfies Record<string, Abilities>;

export type ApiVersion = keyof typeof SERVERS;
export const API_VERSIONS = Object.keys(SERVERS) as ApiVersion[];

const OUTSIDE_SQL = {
  joins: false,
  filtersByRelated: false,
  expandsLookups: false,
  inlinesCollections: false,
  comparesColumns: false,
  takesRanges: false,
};
const ONE_SORT = { sortsBySeveral: false, sortsByLookup: false, takesRanges: false };

const TABLE_KINDS = {
  standard: {},
  elastic: { ...OUTSIDE_SQL, ...ONE_SORT, hasUniqueKey: false, pageRows: DATAVERSE.elasticPageRows },
  virtual: { ...OUTSIDE_SQL, aggregates: false, heedsQuery: false },
  audit: ONE_SORT,
} satisfies Record<string, Partial<Abilities>>;

export type TableKind = keyof typeof TABLE_KINDS;

/** A table on a server. */
export interface Able {
  readonly name: string;
  readonly kind: TableKind;
  readonly version: ApiVersion;
  readonly can: Abilities;
}

export function abilitiesOf(version: ApiVersion, kind: TableKind = 'standard'): Abilities {
  return { ...SERVERS[version], ...TABLE_KINDS[kind] };
}

/** Names the table if the lack is its own, and otherwise the server. */
export function notSupported(
  { name, kind, version }: Able,
  ability: keyof Abilities,
  feature: string,
  hint: string,
): AppError {
  const where = ability in TABLE_KINDS[kind] ? `on the ${kind} table ${name}` : `by a server of version ${version}`;
  return new AppError('not_supported', `${feature} is not supported ${where}.`, { hint });
}

export function demand(table: Able, ability: keyof Abilities, feature: string, hint: string): void {
  if (!table.can[ability]) throw notSupported(table, ability, feature, hint);
}
