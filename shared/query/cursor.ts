import { isDeepStrictEqual } from 'node:util';
import { deflateSync, inflateSync } from 'node:zlib';
import * as Type from 'typebox';
import type { Input, InputName } from '../contract/inputs.js';
import { findMismatch } from '../contract/validate.js';
import { AppError, grouped, invalidCursor } from '../errors.js';
import { nestsTooDeeply } from '../input/read-json.js';
import { LIMITS } from '../limits.js';
import { Position } from '../paging/reader.js';
import { Range } from '../totals/range.js';
import { QUERY_KINDS, type QueryKind } from './kinds.js';
import { refuseStandIn } from './links.js';

// Flows store cursors, and the tokens of `changes` are cursors too, so every version ever written has to stay readable.
// Version 1: base64url of the byte 1, then the zlib-compressed JSON of a Run.
const VERSION = 1;

const Tally = Type.Optional(Type.Integer({ minimum: 0, maximum: Number.MAX_SAFE_INTEGER }));

export const Run = Type.Object({
  kind: Type.Unsafe<QueryKind>({ type: 'string', enum: Object.keys(QUERY_KINDS) }),
  input: Type.Unsafe<Input>({ type: 'object' }),
  position: Type.Optional(Position),
  /** Rows in the pages before, which count towards `top`. */
  delivered: Tally,
  count: Tally,
  /** For a part of a split query. */
  range: Type.Optional(Range),
  fingerprint: Type.Optional(Type.String()),
  /** For a published query, a digest of its name and its file. `input` then holds only what the caller sent. */
  published: Type.Optional(Type.String()),
  /** Where the query depends on them: the first page's time in epoch milliseconds, and DATAVERSE_TIME_ZONE as it was then. */
  clock: Type.Optional(
    Type.Object({ now: Type.Integer({ minimum: 0, maximum: 1e14 }), zone: Type.Optional(Type.String()) }),
  ),
});

/** A query and how far it has been read. */
export type Run = Type.Static<typeof Run>;

/** These change how a page is delivered, not which rows come next. */
const ADJUSTABLE: ReadonlySet<string> = new Set<InputName>([
  'pageSize',
  'count',
  'format',
  'delimiter',
  'explain',
  'poll',
]);

export function writeCursor(run: Run): string {
  return Buffer.concat([Buffer.of(VERSION), deflateSync(JSON.stringify(run))]).toString('base64url');
}

function unpack(cursor: string, noun: string): unknown {
  const bytes = Buffer.from(cursor, 'base64url');
  if (!/^[\w-]+$/.test(cursor) || bytes[0] !== VERSION)
    throw invalidCursor(`it is not a ${noun}, or comes from a later release`, noun);
  try {
    const json = inflateSync(bytes.subarray(1), { maxOutputLength: LIMITS.inflatedCursorBytes }).toString();
    return nestsTooDeeply(json) ? undefined : JSON.parse(json);
  } catch (error) {
    const isTooLarge = (error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE';
    throw invalidCursor(
      isTooLarge
        ? `it inflates past the limit of ${grouped(LIMITS.inflatedCursorBytes)} bytes`
        : 'it is cut short or damaged',
      noun,
    );
  }
}

/** Anyone can write a cursor, so what it holds is checked like any other input. */
function readCursor(cursor: string, noun: string): Run {
  refuseStandIn(cursor);
  const run = unpack(cursor, noun) as Run;
  if (findMismatch(Run, run) ?? findMismatch(QUERY_KINDS[run.kind].input, run.input))
    throw invalidCursor(`its content is not that of a ${noun}`, noun);
  return run;
}

/**
 * The run that `input.cursor` continues. A function key opens one endpoint, so a cursor must not let that endpoint
 * run a kind of query outside `kinds`.
 */
export function resume({ cursor = '', since, ...sent }: Input, kinds: readonly QueryKind[], published?: string): Run {
  // Errors call it what the caller knows it as.
  const noun = since === cursor ? 'token' : 'cursor';
  const run = readCursor(cursor, noun);
  if (run.published !== published) {
    throw new AppError(
      'invalid_cursor',
      `The ${noun} belongs to another function, or its published query has changed since.`,
      {
        hint: `Start again without the ${noun}.`,
      },
    );
  }
  if (!kinds.includes(run.kind)) {
    throw new AppError('invalid_cursor', `The ${noun} belongs to another endpoint.`, {
      hint: `Send it to ${run.kind === 'odata' ? 'page' : run.kind}.`,
    });
  }
  const [changed] =
    Object.entries(sent).find(
      ([name, value]) => !ADJUSTABLE.has(name) && !isDeepStrictEqual(value, run.input[name as InputName]),
    ) ?? [];
  if (changed) {
    throw new AppError(
      'invalid_cursor',
      `The input '${changed}' differs from that of the query which the ${noun} continues.`,
      {
        hint: `Send the ${noun} alone, or leave it out to start a new query.`,
      },
    );
  }
  return { ...run, input: { ...run.input, ...sent } };
}
