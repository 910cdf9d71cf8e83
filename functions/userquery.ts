import { queryEndpoint } from '../shared/query/endpoint.js';
import { SAMPLE_SCENARIOS } from '../shared/sample/scenarios.js';

export const userquery = queryEndpoint(
  {
    name: 'userquery',
    summary: 'Run a personal view',
    description: 'Runs a personal view, found by its name or its id. table tells two of one name apart.',
  },
  SAMPLE_SCENARIOS,
);
