import type { Input } from '../contract/inputs.js';
import { ListRowsReply, RowsReply } from '../contract/replies.js';
import { checkReply } from '../contract/validate.js';
import { JSON_HEADERS, type TextReply } from '../endpoint.js';
import type { Page } from '../paging/reader.js';
import { nativeRow } from '../shape/native.js';
import { listItems, type Piece, piecesOf, toBytes, writeJson, writeRows } from '../shape/pieces.js';
import { stringifyExactJson } from '../values/exact-json.js';
import { once } from '../values/once.js';
import type { WireRow } from '../values/wire-row.js';
import type { Prepared } from './prepared.js';

const csv = once(() => import('../shape/csv.js'));

/** Many clients refuse a reply with more than 16 kB of headers. */
const MAX_HEADER_CURSOR_LENGTH = 10_000;

/** What a reply says beside its rows. */
export type Envelope = Omit<RowsReply, 'value'>;

/** For a reply whose body has no place for them. */
function warningHeader(warnings: readonly string[] | undefined): Record<string, string> | undefined {
  return (
    warnings && {
      'x-warnings': warnings
        .join(' ')
        .replace(/[^\x20-\x7e]/g, '?')
        .slice(0, 1_000),
    }
  );
}

function withoutKeys(rows: readonly WireRow[], hidden: readonly string[] = []): readonly WireRow[] {
  if (hidden.length === 0) return rows;
  return rows.map((row) =>
    Object.fromEntries(Object.entries(row).filter(([key]) => !hidden.includes(key.split('@')[0] ?? ''))),
  );
}

function csvHeaders({ table, count, nextLink, cursor = '', warnings }: Envelope): Record<string, string> {
  return {
    'content-type': 'text/csv; charset=utf-8',
    'content-disposition': `attachment; filename="${table}.csv"`,
    ...(nextLink && { link: `<${nextLink}>; rel="next"` }),
    // A cursor too long for the link can still be had from here, or from the same call as JSON.
    ...(nextLink && cursor.length <= MAX_HEADER_CURSOR_LENGTH && { 'x-cursor': cursor }),
    ...(count !== undefined && { 'x-total-count': String(count) }),
    ...warningHeader(warnings),
  };
}

/** A page in the format that the input asks for. Its rows are checked against their schema in every one. */
export async function writePage(
  { shape }: Prepared,
  { rows, hiddenKeys }: Page,
  envelope: Envelope,
  { format = 'json', delimiter }: Input,
  schema: object = RowsReply,
): Promise<TextReply> {
  const { table, ...rest } = envelope;
  const reply = { table, value: [], ...rest };
  checkReply(schema, reply);
  const pieces = piecesOf(shape, rows, format === 'json');
  if (format === 'csv')
    return {
      text: toBytes(writeRows((await csv()).csvWriter(shape, delimiter), pieces)),
      headers: csvHeaders(envelope),
      rows: rows.length,
    };
  const json = writeJson(reply, pieces, ({ sent, shaped }) =>
    listItems(format === 'raw' ? withoutKeys(sent, hiddenKeys) : shaped),
  );
  return { text: toBytes(json), headers: JSON_HEADERS, rows: rows.length };
}

/** A page as the Dataverse connector gives it, or for one row the bare row. */
export function writeNativePage(
  query: Prepared,
  { rows, hiddenKeys }: Page,
  envelope: Envelope,
  input: Input,
  serviceRoot: string,
): TextReply {
  const { count, nextLink, cursor, warnings, requests } = envelope;
  const context = `${serviceRoot}$metadata#${query.table.setName}`;
  const [layout, linking] = [query.layout(), { serviceRoot, isFull: input.fullMetadata ?? false }];
  const pieces = piecesOf(query.shape, rows, false);
  const rowsOf = ({ sent }: Piece): WireRow[] =>
    withoutKeys(sent, hiddenKeys).map((row) => nativeRow(row, layout, linking));
  if (input.id !== undefined || input.key) {
    const row = { '@odata.context': `${context}/$entity`, ...[...pieces].flatMap(rowsOf)[0] };
    return {
      text: toBytes([stringifyExactJson(row)]),
      headers: { ...JSON_HEADERS, ...warningHeader(warnings) },
      rows: 1,
    };
  }
  const reply: ListRowsReply = {
    '@odata.context': context,
    '@odata.count': count,
    value: [],
    '@odata.nextLink': nextLink,
    cursor,
    warnings,
    requests,
  };
  checkReply(ListRowsReply, reply);
  const itemsOf = (piece: Piece): string => listItems(rowsOf(piece));
  return { text: toBytes(writeJson(reply, pieces, itemsOf)), headers: JSON_HEADERS, rows: rows.length };
}
