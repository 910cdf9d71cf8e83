import { queryEndpoint } from '../shared/query/endpoint.js';
import { SAMPLE_SCENARIOS } from '../shared/sample/scenarios.js';

export const fetchxml = queryEndpoint(
  {
    name: 'fetchxml',
    summary: 'Run FetchXML',
    description: 'Runs a FetchXML query, with joins, paging and exact aggregates.',
    needs: ['fetchXml'],
  },
  SAMPLE_SCENARIOS,
);
