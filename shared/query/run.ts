import { currencyWarnings } from '../advice/currencies.js';
import type { Call, ConnectOptions, Dataverse, Reply } from '../endpoint.js';
import { AppError, invalidCursor } from '../errors.js';
import { DATAVERSE } from '../limits.js';
import type { Page } from '../paging/reader.js';
import { digestOfShape } from '../shape/shape.js';
import { type Run, writeCursor } from './cursor.js';
import { QUERY_KINDS, refuseIdleDelimiter } from './kinds.js';
import { orNothing, type PreparedRun, prepareRun } from './prepare.js';
import type { Prepared } from './prepared.js';
import type { Resumed } from './resume.js';
import { onTopOf, type StoredQuery } from './stored.js';
import type { Envelope } from './write-page.js';

export interface Advance {
  readonly page: Page;
  readonly count?: number;
  /** The run after this page, if rows remain. */
  readonly rest?: Run;
}

function demandSameQuery({ position, fingerprint, shape, published, kind }: Run, query: Prepared): void {
  if (position && fingerprint !== query.fingerprint) {
    const what = published ? 'view or the day' : 'view';
    throw new AppError('invalid_cursor', `The ${what} has changed since the last page.`, {
      hint: 'Start again without the cursor.',
    });
  }
  if (shape !== undefined && shape !== digestOfShape(query.shape)) {
    const restart =
      kind === 'changes'
        ? 'Start this run again, with the since that began it if it had one'
        : 'Start again without the cursor';
    throw new AppError('invalid_cursor', "The table's columns have changed since the first page.", {
      hint: `${restart}. A query that names its columns is not disturbed by a new one.`,
      suspect: 'definition',
    });
  }
}

/** Reads the next page of a run. */
export async function advance({ run, input, query }: PreparedRun): Promise<Advance> {
  const { written = {}, fingerprint } = query;
  demandSameQuery(run, query);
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
  const shape = run.shape ?? digestOfShape(query.shape);
  const rest = { ...run, position: page.next, delivered: delivered + page.rows.length, count, fingerprint, shape };
  return { page, count, rest };
}

/** Reads the next page of a run that has been prepared, and writes the reply. */
export async function answerPage(prepared: PreparedRun, call: Call, dataverse: Dataverse): Promise<Reply> {
  const { api } = dataverse;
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
  return QUERY_KINDS[run.kind].write({ run, input, query, page, envelope, call, dataverse });
}

/** The query resolved when its run began, so the fault is not in what the caller has sent now. */
function asRemovedSince(error: unknown): unknown {
  if (!(error instanceof AppError && ['unknown_table', 'unknown_column'].includes(error.code))) return error;
  return new AppError(error.code, error.message, {
    hint: 'It has been removed since the query began. Start again without it, and without the cursor or since.',
    suspect: error.suspect,
  });
}

/** How a run has to connect. `stored` is the query that its input goes on top of. */
export function connectionFor(run: Run, stored?: Pick<StoredQuery, 'query'>): ConnectOptions {
  const { callerId, format, delimiter } = onTopOf(stored, run.input);
  if (!run.position && run.input.delimiter) refuseIdleDelimiter({ format, delimiter });
  return { callerId, allAnnotations: format === 'raw' || QUERY_KINDS[run.kind].isNative };
}

/** Answers with the next page of a run. */
export function runPage(run: Resumed, call: Call, stored?: StoredQuery): Promise<Reply> {
  return call.connect(connectionFor(run, stored), async (dataverse) => {
    await run.checkTable?.(dataverse.tables);
    const prepared = await prepareRun(run, dataverse, stored).catch((error: unknown) => {
      throw run.position ? asRemovedSince(error) : error;
    });
    return answerPage(prepared, call, dataverse);
  });
}
