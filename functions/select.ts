import { queryEndpoint } from '../shared/query/endpoint.js';
import { SAMPLE_SCENARIOS } from '../shared/sample/scenarios.js';

export const select = queryEndpoint(
  {
    name: 'select',
    summary: 'Select columns',
    description: 'Returns chosen columns of one row, by its id, or of many.',
    needs: ['table'],
  },
  SAMPLE_SCENARIOS,
);
