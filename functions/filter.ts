import { queryEndpoint } from '../shared/query/endpoint.js';
import { SAMPLE_SCENARIOS } from '../shared/sample/scenarios.js';

export const filter = queryEndpoint(
  {
    name: 'filter',
    summary: 'Filter rows',
    description: 'Returns the rows that match an OData filter.',
    needs: ['table', 'filter'],
  },
  SAMPLE_SCENARIOS,
);
