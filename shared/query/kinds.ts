import type { TObject } from 'typebox';
import { inputSchema, ODATA_INPUTS, PAGING_INPUTS, type Input } from '../contract/inputs.js';
import type { Dataverse } from '../endpoint.js';
import { AppError } from '../errors.js';
import type { Range } from '../totals/range.js';
import { prepareFetch } from './prepare-fetch.js';
import { prepareAggregate, prepareOData } from './prepare-odata.js';
import { prepareView } from './prepare-view.js';
import type { Prepared } from './prepared.js';

/** Cursors store these names. */
export type QueryKind = 'odata' | 'fetchxml' | 'savedquery' | 'userquery' | 'aggregate';

interface KindOfQuery {
  readonly input: TObject;
  readonly prepare: (input: Input, dataverse: Dataverse, range: Range) => Promise<Prepared>;
}

const VIEW_INPUT = inputSchema(['name', 'id', 'table', ...PAGING_INPUTS, 'scenario']);

export const QUERY_KINDS: Readonly<Record<QueryKind, KindOfQuery>> = {
  odata: { input: inputSchema([...ODATA_INPUTS, ...PAGING_INPUTS, 'scenario']), prepare: prepareOData },
  fetchxml: { input: inputSchema(['fetchXml', ...PAGING_INPUTS, 'scenario']), prepare: prepareFetch },
  savedquery: { input: VIEW_INPUT, prepare: (input, dataverse) => prepareView('savedquery', input, dataverse) },
  userquery: { input: VIEW_INPUT, prepare: (input, dataverse) => prepareView('userquery', input, dataverse) },
  aggregate: {
    input: inputSchema(['table', 'measures', 'groupBy', 'filter', 'orderBy', ...PAGING_INPUTS]),
    prepare: prepareAggregate,
  },
};

export function kindOfEndpoint(name: string): QueryKind {
  return Object.hasOwn(QUERY_KINDS, name) ? (name as QueryKind) : 'odata';
}

/** For endpoints that take the inputs of several kinds: refuses those that `kind` would ignore. */
export function inputFor(kind: QueryKind, input: Input): Input {
  const known = Object.keys(QUERY_KINDS[kind].input.properties);
  const stray = Object.keys(input).find((name) => !known.includes(name));
  if (!stray) return input;
  throw new AppError('invalid_input', `The input '${stray}' does not go with this kind of query.`, {
    hint: `It takes: ${known.join(', ')}.`,
  });
}
