import { queryEndpoint } from '../shared/query/endpoint.js';

export const sql = queryEndpoint({
  name: 'sql',
  summary: 'Run SQL',
  description: 'Runs one SQL SELECT, with joins, subqueries, paging and exact totals.',
  needs: ['sql'],
});
