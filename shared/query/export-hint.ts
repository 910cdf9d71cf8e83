import type { Input } from '../contract/inputs.js';
import type { Call } from '../endpoint.js';
import type { Run } from './cursor.js';

const MAX_HINT_INPUT_LENGTH = 2_000;

/** What to do when every page of a run is too large or too slow for one reply. */
export function exportHint({ kind, input, published }: Run, { baseUrl }: Call): string {
  if (published)
    return 'Read it by pages, with all=false and format=json or csv, or ask its owner to publish it as an export.';
  const { all: _all, count: _count, explain: _explain, cursor: _cursor, format = 'json', ...query } = input;
  const endpoint = kind === 'savedquery' || kind === 'userquery' ? kind : undefined;
  const body: Input = { ...query, endpoint, format: format === 'json' || format === 'raw' ? 'jsonl' : format };
  const json = JSON.stringify(body);
  const inputs = json.length <= MAX_HINT_INPUT_LENGTH ? json : `the same query, and format=${body.format}`;
  return `Export it instead: POST ${baseUrl}export with ${inputs}`;
}
