import { queryEndpoint } from '../shared/query/endpoint.js';
import { SAMPLE_SCENARIOS } from '../shared/sample/scenarios.js';

export const page = queryEndpoint(
  {
    name: 'page',
    summary: 'List rows',
    description: 'Returns rows a page at a time, the first few, or their exact total.',
    needs: ['table'],
  },
  SAMPLE_SCENARIOS,
);
