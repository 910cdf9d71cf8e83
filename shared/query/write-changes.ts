import { ChangesReply } from '../contract/replies.js';
import type { Call, TextReply } from '../endpoint.js';
import { type Page, Position } from '../paging/reader.js';
import { writeCursor } from './cursor.js';
import type { PreparedRun } from './prepare.js';
import { type Envelope, writePage } from './write-page.js';

/** How long a polling trigger waits once it has caught up. */
const POLL_SECONDS = 60;

/** How one call was to be answered is no part of a token. */
function tokenAt(position: Position | undefined, { run, query }: PreparedRun): string {
  const { poll: _poll, explain: _explain, since: _since, ...input } = run.input;
  return writeCursor({ kind: run.kind, input, position, fingerprint: query.fingerprint, published: run.published });
}

export async function writeChanges(
  prepared: PreparedRun,
  page: Page,
  envelope: Envelope,
  call: Call,
): Promise<TextReply> {
  const { cursor, nextLink } = envelope;
  const next = cursor ?? tokenAt(page.since, prepared);
  const whole: Omit<ChangesReply, 'value'> = { ...envelope, since: cursor ? undefined : next, next };
  const reply = await writePage(prepared.query, page, whole, {}, ChangesReply);
  if (!prepared.input.poll) return reply;
  const location = nextLink ?? call.link({ since: next, poll: 'true' });
  return {
    ...reply,
    status: page.rows.length > 0 ? 200 : 202,
    headers: { ...reply.headers, location, 'retry-after': String(cursor ? 0 : POLL_SECONDS) },
  };
}
