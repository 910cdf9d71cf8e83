import { queryEndpoint } from '../shared/query/endpoint.js';
import { SAMPLE_SCENARIOS } from '../shared/sample/scenarios.js';

export const expand = queryEndpoint(
  {
    name: 'expand',
    summary: 'List rows with related rows',
    description: "Returns rows together with their lookups' rows and their whole collections.",
    needs: ['table', 'expand'],
  },
  SAMPLE_SCENARIOS,
);
