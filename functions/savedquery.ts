import { queryEndpoint } from '../shared/query/endpoint.js';
import { SAMPLE_SCENARIOS } from '../shared/sample/scenarios.js';

export const savedquery = queryEndpoint(
  {
    name: 'savedquery',
    summary: 'Run a system view',
    description: 'Runs a system view, found by its name or its id. table tells two of one name apart.',
  },
  SAMPLE_SCENARIOS,
);
