import type { Input } from '../contract/inputs.js';
import { SplitReply } from '../contract/replies.js';
import type { Call, Reply } from '../endpoint.js';
import { AppError } from '../errors.js';
import { required } from '../input/read-input.js';
import { splitEvenly } from '../totals/split.js';
import { resume, writeCursor, type Run } from './cursor.js';
import { inputFor } from './kinds.js';
import { prepareRun, runPage } from './run.js';

function cannotSplit(obstacle: string): AppError {
  return new AppError(
    'invalid_input',
    `A query with ${obstacle} cannot be split, as its parts would not add up to it.`,
    { hint: 'Run it whole, and follow its pages.' },
  );
}

/** Cuts a query into parts, or with a cursor, reads a page of one. The links stay here so that one function key opens them. */
export function split(sent: Input, call: Call): Promise<Reply> {
  const { parts: _parts, ...input } = sent;
  if (input.cursor !== undefined) return runPage(resume(input, ['odata', 'fetchxml']), call);
  if (input.top !== undefined) throw cannotSplit('top');
  const kind = input.fetchXml === undefined ? 'odata' : 'fetchxml';
  const run: Run = { kind, input: inputFor(kind, input) };
  if (kind === 'odata') required(input, 'table');
  const parts = required(sent, 'parts');

  return call.connect({ callerId: input.callerId }, async (dataverse) => {
    const { table, splittable, warnings } = (await prepareRun(run, dataverse)).query;
    if (typeof splittable === 'string') throw cannotSplit(splittable);
    const cursors = (await splitEvenly(splittable(), parts)).map((range) => writeCursor({ ...run, range }));
    const json: SplitReply = {
      table: table.name,
      value: cursors.map((cursor) => ({ link: call.link(cursor), cursor })),
      warnings: warnings.length === 0 ? undefined : [...warnings],
      requests: input.explain ? dataverse.api.queries : undefined,
    };
    return { json, schema: SplitReply };
  });
}
