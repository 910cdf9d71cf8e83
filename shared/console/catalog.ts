import { INPUT_FIELDS, QUERY_ENDPOINT_NAMES } from '../contract/inputs.js';
import { kindOfEndpoint, QUERY_KINDS, type QueryKind } from '../query/kinds.js';
import { SCENARIOS } from '../sample/scenarios.js';
import type { Catalog, QueryEndpoint } from './catalog-types.js';

const SUBJECTS: Readonly<Partial<Record<QueryKind, string>>> = {
  odata: 'A table',
  fetchxml: 'FetchXML',
  savedquery: 'A system view',
  userquery: 'A personal view',
  aggregate: 'Counts and sums',
};

function describeEndpoint(name: string): QueryEndpoint {
  const kind = kindOfEndpoint(name);
  const scenarios = Object.entries(SCENARIOS[name] ?? {}).map(
    ([scenario, { row, ...inputs }]) => [scenario, { inputs, needsRow: row !== undefined }] as const,
  );
  return {
    name,
    subject: SUBJECTS[kind] ?? name,
    inputs: Object.keys(QUERY_KINDS[kind].input.properties),
    scenarios: Object.fromEntries(scenarios),
  };
}

/** Anyone can read it, so it comes from the source code alone and never from a setting or from Dataverse. */
export const CATALOG: Catalog = {
  fields: INPUT_FIELDS as unknown as Catalog['fields'],
  endpoints: QUERY_ENDPOINT_NAMES.map(describeEndpoint),
};
