import { AppError, grouped } from '../errors.js';
import { LIMITS } from '../limits.js';

/** Stands in a link for a cursor that does not fit. A real cursor never holds a dot. */
const TOO_LONG = 'too.long';

/** `code` is the function key, if the request carried it in its URL. */
export function linkTo(endpointUrl: string, cursor: string, code: string | undefined): string {
  const withCursor = (value: string): string =>
    `${endpointUrl}?cursor=${value}${code === undefined ? '' : `&code=${encodeURIComponent(code)}`}`;
  const link = withCursor(cursor);
  // With no link at all, a flow would take this page for the last.
  return link.length <= LIMITS.linkLength ? link : withCursor(TOO_LONG);
}

export function refuseStandIn(cursor: string): void {
  if (cursor !== TOO_LONG) return;
  throw new AppError(
    'invalid_cursor',
    `More rows remain, but this query's cursor does not fit in a link of ${grouped(LIMITS.linkLength)} characters.`,
    {
      hint: 'POST {"cursor": "..."} to this endpoint, with the cursor that came with the link.',
    },
  );
}
