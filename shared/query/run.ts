import type { RowsReply } from '../contract/replies.js';
import { checkReply } from '../contract/validate.js';
import type { Call, Dataverse, Reply } from '../endpoint.js';
import { AppError, invalidCursor } from '../errors.js';
import { DATAVERSE } from '../limits.js';
import { applyScenario } from '../sample/scenarios.js';
import { writeCsv } from '../shape/csv.js';
import { shaperFor } from '../shape/shaper.js';
import { WHOLE } from '../totals/range.js';
import type { WireRow } from '../values/wire-row.js';
import { writeCursor, type Run } from './cursor.js';
import { QUERY_KINDS } from './kinds.js';
import type { Prepared } from './prepared.js';

/** Many clients refuse a reply with more than 16 kB of headers. */
const MAX_HEADER_CURSOR_LENGTH = 10_000;

function withoutKeys(rows: WireRow[], hidden: readonly string[] = []): WireRow[] {
  if (hidden.length === 0) return rows;
  return rows.map((row) =>
    Object.fromEntries(Object.entries(row).filter(([key]) => !hidden.includes(key.split('@')[0] ?? ''))),
  );
}

function csvHeaders({ table, count, nextLink, cursor = '', warnings }: RowsReply): Record<string, string> {
  return {
    'content-type': 'text/csv; charset=utf-8',
    'content-disposition': `attachment; filename="${table}.csv"`,
    ...(nextLink && { link: `<${nextLink}>; rel="next"` }),
    // A cursor too long for the link can still be had from here, or from the same call as JSON.
    ...(nextLink && cursor.length <= MAX_HEADER_CURSOR_LENGTH && { 'x-cursor': cursor }),
    ...(count !== undefined && { 'x-total-count': String(count) }),
    ...(warnings && {
      'x-warnings': warnings
        .join(' ')
        .replace(/[^\x20-\x7e]/g, '?')
        .slice(0, 1_000),
    }),
  };
}

/** Fills in the run's scenario, and resolves the query. */
export async function prepareRun(
  { kind, input: sent, range = WHOLE }: Run,
  dataverse: Dataverse,
): Promise<{ input: Run['input']; query: Prepared }> {
  const input = await applyScenario(sent, dataverse);
  return { input, query: await QUERY_KINDS[kind].prepare(input, dataverse, range) };
}

async function readPage(run: Run, call: Call, dataverse: Dataverse): Promise<Reply> {
  const { input, query } = await prepareRun(run, dataverse);
  const { written = {}, fingerprint } = query;
  if (run.position && run.fingerprint !== fingerprint) {
    throw new AppError('invalid_cursor', 'The view has changed since the last page.', {
      hint: 'Start again without the cursor.',
    });
  }
  const { delivered = 0, position = written.start } = run;
  const remaining = Math.min(input.top ?? Infinity, written.top ?? Infinity) - delivered;
  if (remaining <= 0) throw invalidCursor('its rows have all been delivered');
  const size = Math.min(input.pageSize ?? written.pageSize ?? DATAVERSE.pageRows, remaining);
  const wantsCount = input.count ?? written.count ?? false;

  const page = await query.read({ position, size, isLast: size === remaining, withCount: wantsCount && !position });
  const isWhole = !position && !page.next && page.rows.length < remaining;
  const count = wantsCount
    ? (run.count ?? (isWhole ? page.rows.length : page.count) ?? (await query.count()))
    : undefined;
  const hasMore = page.next !== undefined && page.rows.length < remaining;
  const cursor = hasMore
    ? writeCursor({ ...run, position: page.next, delivered: delivered + page.rows.length, count, fingerprint })
    : undefined;

  const { shapeRow, replySchema } = shaperFor(query.shape);
  const reply: RowsReply = {
    table: query.table.name,
    value: page.rows.map(shapeRow),
    count,
    scenario: input.scenario,
    warnings: query.warnings.length === 0 ? undefined : [...query.warnings],
    nextLink: cursor && call.link(cursor),
    cursor,
    requests: input.explain ? dataverse.api.queries : undefined,
  };
  // Here, in every format, so that a mismatch caused by stale metadata is tried again.
  checkReply(replySchema, reply);
  const rows = page.rows.length;
  if (input.format === 'csv') return { text: writeCsv(query.shape, reply.value), headers: csvHeaders(reply), rows };
  if (input.format === 'raw') return { json: { ...reply, value: withoutKeys(page.rows, page.hiddenKeys) }, rows };
  return { json: reply, schema: replySchema, rows };
}

/** Answers with the next page of a run. */
export function runPage(run: Run, call: Call): Promise<Reply> {
  const { callerId, format } = run.input;
  return call.connect({ callerId, allAnnotations: format === 'raw' }, (dataverse) => readPage(run, call, dataverse));
}
