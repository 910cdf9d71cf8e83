import { currencyWarnings } from '../advice/currencies.js';
import type { Call, Dataverse, Reply } from '../endpoint.js';
import { AppError, invalidCursor } from '../errors.js';
import { DATAVERSE } from '../limits.js';
import type { Page } from '../paging/reader.js';
import { type Run, writeCursor } from './cursor.js';
import { refuseIdleDelimiter } from './kinds.js';
import { orNothing, type PreparedRun, prepareRun } from './prepare.js';
import { onTopOf, type StoredQuery } from './stored.js';
import { writeChanges } from './write-changes.js';
import { type Envelope, writeNativePage, writePage } from './write-page.js';

export interface Advance {
  readonly page: Page;
  readonly count?: number;
  /** The run after this page, if rows remain. */
  readonly rest?: Run;
}

/** Reads the next page of a run. */
export async function advance({ run, input, query }: PreparedRun): Promise<Advance> {
  const { written = {}, fingerprint } = query;
  if (run.position && run.fingerprint !== fingerprint) {
    const what = run.published ? 'view or the day' : 'view';
    throw new AppError('invalid_cursor', `The ${what} has changed since the last page.`, {
      hint: 'Start again without the cursor.',
    });
  }
  const { delivered = 0, position = written.start } = run;
  const remaining = Math.min(input.top ?? Infinity, written.top ?? Infinity) - delivered;
  if (remaining <= 0) throw invalidCursor('its rows have all been delivered');
  const size = Math.min(input.pageSize ?? written.pageSize ?? DATAVERSE.pageRows, remaining);
  const wantsCount = input.count ?? written.count ?? false;

  const page = await query.read({
    position,
    size,
    isLast: size === remaining,
    withCount: wantsCount && !position,
  });
  const isWhole = !position && !page.next && page.rows.length < remaining;
  const count = wantsCount
    ? (run.count ?? (isWhole ? page.rows.length : page.count) ?? (await query.count?.()))
    : undefined;
  if (page.next === undefined || page.rows.length >= remaining) return { page, count };
  const rest = { ...run, position: page.next, delivered: delivered + page.rows.length, count, fingerprint };
  return { page, count, rest };
}

async function answer(prepared: PreparedRun, call: Call, { api }: Dataverse): Promise<Reply> {
  const { run, input, query, warnings } = prepared;
  const [{ page, count, rest }, onCurrency] = await Promise.all([
    advance(prepared),
    currencyWarnings(api, query.aggregation),
  ]);
  const firstRows = (run.position ?? query.written?.start) ? undefined : page.rows;
  const cursor = rest && writeCursor(rest);
  const envelope: Envelope = {
    table: query.table.name,
    count,
    scenario: input.scenario,
    warnings: orNothing([...(await warnings(call.sentText, firstRows)), ...onCurrency]),
    nextLink: cursor && call.link({ cursor }),
    cursor,
    requests: input.explain ? api.queries : undefined,
  };
  // Written here, inside the call, so that a mismatch caused by stale metadata is tried again.
  if (run.kind === 'listrows') return writeNativePage(query, page, envelope, input, api.root);
  return run.kind === 'changes'
    ? writeChanges(prepared, page, envelope, call)
    : writePage(query, page, envelope, input);
}

/** Answers with the next page of a run. */
export function runPage(run: Run, call: Call, stored?: StoredQuery): Promise<Reply> {
  const { callerId, format, delimiter } = onTopOf(stored, run.input);
  if (!run.position && run.input.delimiter) refuseIdleDelimiter({ format, delimiter });
  const allAnnotations = format === 'raw' || run.kind === 'listrows';
  return call.connect({ callerId, allAnnotations }, async (dataverse) =>
    answer(await prepareRun(run, dataverse, stored), call, dataverse),
  );
}
