// The two ways to all of a query's rows as one file.
import type { RowsReply } from '../../../contract/replies.js';
import type { Inputs } from '../../catalog-types.js';
import { without, type Query } from '../../model/draft.js';
import { asProblem, Problem } from '../../model/problem.js';
import { call, send } from '../api.js';
import { pause } from '../pause.js';
import { saveFrom, saveParts } from './save.js';

const POLL_MS = 1_000;
const BYTE_ORDER_MARK = '\uFEFF';

export interface Job {
  readonly query: Query;
  /** Of the file, without its ending. */
  readonly name: string;
  readonly signal: AbortSignal;
  readonly onRows: (rows: number) => void;
}

interface ExportState {
  readonly rows?: number;
  readonly url?: string;
}

/** Asked about no job, `export` finds fault with the call only where it is on. */
export function isExportOn(signal: AbortSignal): Promise<boolean> {
  return send('GET', 'export', undefined, signal).then(
    () => false,
    (thrown) => asProblem(thrown).reply?.status === 400,
  );
}

export async function saveByExport({ query, name, signal, onRows }: Job, format: Inputs): Promise<void> {
  const inputs = { ...without(query.inputs, 'pageSize', 'count'), endpoint: query.endpoint, ...format };
  // It is never aborted, since only its reply names the job that has to be stopped.
  const started = await send('POST', 'export', inputs);
  // Location may name a gateway, and the page calls only its own origin.
  const target = `export${new URL(started.headers.get('location') ?? '', location.href).search}`;
  try {
    for (;;) {
      await pause(POLL_MS, signal);
      const { status, body } = await send('GET', target, undefined, signal);
      const { rows = 0, url = '' } = body as ExportState;
      onRows(rows);
      if (status === 202) continue;
      if (!/^https?:/.test(url)) throw new Problem('The export ended with no file.', 'Try again.');
      return saveFrom(url, name);
    }
  } catch (thrown) {
    await send('DELETE', target).catch(() => undefined);
    throw thrown;
  }
}

/** A line break inside quotes is part of a field. */
const countRecords = (csv: string): number => csv.replace(/"[^"]*"/g, '').split('\r\n').length - 1;

export async function saveByPages({ query: { endpoint, inputs: first }, name, signal, onRows }: Job): Promise<void> {
  const parts: Blob[] = [];
  let rows = 0;
  for (let inputs: Inputs | undefined = without(first, 'count'); inputs;) {
    const { text, headers } = await send('POST', endpoint, { ...inputs, format: 'csv' }, signal);
    const records = text.slice(text.indexOf('\r\n') + 2);
    // Reading the reply as text took its mark away.
    parts.push(new Blob([parts.length === 0 ? BYTE_ORDER_MARK + text : records]));
    onRows((rows += countRecords(records)));
    let cursor: string | undefined = headers.get('x-cursor') ?? undefined;
    // A cursor that is too long for a header comes only with the same page as JSON.
    if (!cursor && headers.has('link'))
      cursor = (await call<RowsReply>({ endpoint, inputs: { ...inputs, format: 'json' } }, signal)).cursor;
    inputs = cursor ? { cursor } : undefined;
  }
  saveParts(`${name}.csv`, 'text/csv', parts);
}
