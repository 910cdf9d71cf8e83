// OData queries on a collection, on its count, and on one row.
import type { ApiRequest } from '../api/request.js';
import { MAX_ROWS } from '../config.js';
import { cookieWriter, readSkipToken, skipToken } from '../query/cookie.js';
import type { Page } from '../query/page.js';
import { Projection } from '../query/projection.js';
import type { Collection, OpenTable, Session } from '../query/session.js';
import { orderBySql } from '../query/sorting.js';
import type { Table } from '../schema/types.js';
import { allOf, quote } from '../store/sql.js';
import { planExpansions } from './expand-plan.js';
import { addExpansions } from './expand.js';
import { filterConditions } from './filter.js';
import type { Options } from './options.js';
import { sortsOf } from './order-by.js';
import { addComposites, addSelection, contextList } from './select.js';

function matchingRows(session: Session, { table, restrict }: Collection, options: Options): [OpenTable, string] {
  const root = session.open(table);
  const conditions = [...(restrict ? [restrict(root)] : []), ...filterConditions({ session, options, root })];
  return [root, `FROM ${root.from} WHERE ${allOf(conditions)}`];
}

export function readCollection(session: Session, collection: Collection, request: ApiRequest): Page {
  const { options } = request;
  options.allowOnly(['$select', '$filter', '$orderby', '$top', '$count', '$expand', '$skiptoken'], 'on a collection');
  const [root, matching] = matchingRows(session, collection, options);
  const { expansions, isNested } = planExpansions(session, root.table, options);
  if (expansions.length) session.demand('expandInLists');
  const projection = new Projection(session, 'written');
  projection.addEtag(root);
  addSelection(projection, root, options);
  const emptiesCollections = !session.can('inlineCollections');
  addExpansions(
    { session, projection, source: root, mode: isNested ? 'nested' : 'flat', emptiesCollections },
    expansions,
  );

  const sorts = sortsOf({ session, options, root });
  const writeCookie = cookieWriter(projection, sorts, { nested: isNested });
  const token = options.get('$skiptoken');
  const previous = token === undefined ? { page: 0, after: 'TRUE' } : readSkipToken(session, token, sorts);
  const { pageSize } = session.preferences;
  const top = options.top();
  // Microsoft documents that a page size overrides $top.
  const size = pageSize ?? top ?? MAX_ROWS;
  const found = projection.run(`${matching} AND ${previous.after} ${orderBySql(sorts)} LIMIT ${size + 1}`);
  const rows = found.slice(0, size);
  const continues = found.length > size && (pageSize !== undefined || top === undefined);
  const page = previous.page + 1;
  return {
    context: root.table.setName + contextList(options, expansions),
    value: projection.array(rows),
    count: options.wantsCount() ? session.countUpTo(MAX_ROWS, matching) : undefined,
    nextLink: continues ? linkWith(session, request, skipToken(page + 1, writeCookie(page, rows))) : undefined,
    isSized: true,
  };
}

function linkWith({ root }: Session, { rawPath, rawQuery }: ApiRequest, token: string): string {
  const kept = rawQuery.split('&').filter((part) => part && !/^(\$|%24)skiptoken=/.test(part));
  return `${root}${rawPath}?${[...kept, `$skiptoken=${token}`].join('&')}`;
}

export function readCount(session: Session, collection: Collection, options: Options): number {
  options.allowOnly(['$filter'], 'on /$count');
  return Math.min(MAX_ROWS, session.countUpTo(MAX_ROWS, matchingRows(session, collection, options)[1]));
}

export function readRow(
  session: Session,
  table: Table,
  key: string,
  options: Options,
  { afterWrite = false } = {},
): { json: string; etag: string } | undefined {
  options.allowOnly(['$select', '$expand'], 'on a single row');
  const source = session.open(table);
  const { expansions, isNested } = planExpansions(session, table, options);
  const projection = new Projection(session, 'written');
  projection.addEtag(source);
  addSelection(projection, source, options);
  addComposites(projection, source, options);
  addExpansions(
    { session, projection, source, mode: 'one row', emptiesCollections: afterWrite && isNested },
    expansions,
  );
  const versionAt = projection.read(source.field('versionnumber'));
  const [row] = projection.run(`FROM ${source.from} WHERE ${source.key.sql} = ${quote(key)}`);
  if (!row) return undefined;
  const context = `${session.root}$metadata#${table.setName}${contextList(options, expansions)}/$entity`;
  return {
    json: `{"@odata.context":${JSON.stringify(context)},${projection.members(row)}}`,
    etag: `W/"${row[versionAt]}"`,
  };
}
