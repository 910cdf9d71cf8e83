import { currencyWarnings } from '../advice/currencies.js';
import type { Call, Dataverse, Reply } from '../endpoint.js';
import { AppError, invalidCursor } from '../errors.js';
import { DATAVERSE } from '../limits.js';
import { type Run, writeCursor } from './cursor.js';
import { orNothing, type PreparedRun, prepareRun } from './prepare.js';
import { onTopOf, type StoredQuery } from './stored.js';
import { type Envelope, writeNativePage, writePage } from './write-page.js';

async function readPage(prepared: PreparedRun, call: Call, dataverse: Dataverse): Promise<Reply> {
  const { run, input, query, warnings } = prepared;
  const { written = {}, fingerprint } = query;
  if (run.position && run.fingerprint !== fingerprint) {
    throw new AppError(
      'invalid_cursor',
      `The view${run.published ? ' or the day' : ''} has changed since the last page.`,
      {
        hint: 'Start again without the cursor.',
      },
    );
  }
  const { delivered = 0, position = written.start } = run;
  const remaining = Math.min(input.top ?? Infinity, written.top ?? Infinity) - delivered;
  if (remaining <= 0) throw invalidCursor('its rows have all been delivered');
  const size = Math.min(input.pageSize ?? written.pageSize ?? DATAVERSE.pageRows, remaining);
  const wantsCount = input.count ?? written.count ?? false;

  const [page, onCurrency] = await Promise.all([
    query.read({ position, size, isLast: size === remaining, withCount: wantsCount && !position }),
    currencyWarnings(dataverse.api, query.aggregation),
  ]);
  const isWhole = !position && !page.next && page.rows.length < remaining;
  const count = wantsCount
    ? (run.count ?? (isWhole ? page.rows.length : page.count) ?? (await query.count()))
    : undefined;
  const hasMore = page.next !== undefined && page.rows.length < remaining;
  const cursor = hasMore
    ? writeCursor({ ...run, position: page.next, delivered: delivered + page.rows.length, count, fingerprint })
    : undefined;

  const envelope: Envelope = {
    table: query.table.name,
    count,
    scenario: input.scenario,
    warnings: orNothing([...(await warnings(call.sentText, position ? undefined : page.rows)), ...onCurrency]),
    nextLink: cursor && call.link(cursor),
    cursor,
    requests: input.explain ? dataverse.api.queries : undefined,
  };
  // Written here, inside the call, so that a mismatch caused by stale metadata is tried again.
  if (run.kind === 'listrows') return writeNativePage(query, page, envelope, input, dataverse.api.root);
  return writePage(query, page, envelope, input);
}

/** Answers with the next page of a run. */
export function runPage(run: Run, call: Call, stored?: StoredQuery): Promise<Reply> {
  const { callerId, format } = onTopOf(stored, run.input);
  const allAnnotations = format === 'raw' || run.kind === 'listrows';
  return call.connect({ callerId, allAnnotations }, async (dataverse) =>
    readPage(await prepareRun(run, dataverse, stored), call, dataverse),
  );
}
