import type { Input } from '../contract/inputs.js';
import { RowsReply } from '../contract/replies.js';
import { checkReply } from '../contract/validate.js';
import { type Call, type Dataverse, JSON_HEADERS, type TextReply } from '../endpoint.js';
import type { Page } from '../paging/reader.js';
import { listItems, piecesOf, toBytes, writeJson, writeRows } from '../shape/pieces.js';
import { once } from '../values/once.js';
import type { WireRow } from '../values/wire-row.js';
import type { Run } from './cursor.js';
import type { Prepared } from './prepared.js';

const csv = once(() => import('../shape/csv.js'));

/** Many clients refuse a reply with more than 16 kB of headers. */
const MAX_HEADER_CURSOR_LENGTH = 10_000;

/** What a reply says beside its rows. */
export type Envelope = Omit<RowsReply, 'value'>;

/** A page that has been read, with all that a writer may need to make the reply of it. */
export interface PageToWrite {
  readonly run: Run;
  readonly input: Input;
  readonly query: Prepared;
  readonly page: Page;
  readonly envelope: Envelope;
  readonly call: Call;
  readonly dataverse: Dataverse;
}

export type PageWriter = (toWrite: PageToWrite) => Promise<TextReply>;

/** For a reply whose body has no place for them. */
export function warningHeader(warnings: readonly string[] | undefined): Record<string, string> | undefined {
  return (
    warnings && {
      'x-warnings': warnings
        .join(' ')
        .replace(/[^\x20-\x7e]/g, '?')
        .slice(0, 1_000),
    }
  );
}

export function withoutKeys(rows: readonly WireRow[], hidden: readonly string[] = []): readonly WireRow[] {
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
  { query, page, envelope, input }: PageToWrite,
  schema: object = RowsReply,
): Promise<TextReply> {
  const [{ shape }, { rows, hiddenKeys }, { format = 'json', delimiter }] = [query, page, input];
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
