// Every limit a caller can meet. docs/reference/errors.md lists them.

const MIB = 1024 * 1024;

/** Set by the service. */
export const DATAVERSE = {
  pageRows: 5_000,
  elasticPageRows: 500,
  countRows: 5_000,
  aggregateGroups: 5_000,
  numberedPagingRows: 50_000,
  urlLength: 32_768,
  batchUrlLength: 65_536,
  conditions: 500,
  links: 15,
  expansions: 15,
  inValueLength: 850,
} as const;

/** Set by this app, so that one call fits a 256 MB heap. */
export const LIMITS = {
  bodyBytes: MIB,
  inflatedCursorBytes: 2 * MIB,
  nestingDepth: 100,
  expandDepth: 10,
  /** As many as an alternate key can have. */
  keyColumns: 16,
  listItems: 10_000,
  /** Over all uses of all params. */
  paramValues: 20_000,
  /** No more than this many fit in Dataverse's longest URL. */
  fetchAttributes: 2_000,
  replyBytes: 48 * MIB,
  /** Of the rows of a workbook before they are compressed, and of one step of an export. They are not on the heap. */
  draftBytes: 192 * MIB,
  /** Of a heading, and of a file's name. */
  nameLength: 255,
  expandedRows: 50_000,
  /** Of a virtual table whose provider does not sort. */
  sortedRows: 50_000,
  /** Of a published query that is read from its start for each page. */
  rereadRows: 50_000,
  groups: 200_000,
  distinctValues: 1_000_000,
  parts: 100,
  /** The Functions host allows a query string of this length. */
  linkLength: 4_096,
  /** Dataverse refuses the 53rd request at once. */
  requestsInFlight: 40,
  queuedRequests: 1_000,
} as const;
