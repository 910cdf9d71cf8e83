import { inputSchema, without } from '../shared/contract/inputs.js';
import { RowsReply, SplitReply } from '../shared/contract/replies.js';
import type { Endpoint } from '../shared/endpoint.js';
import { inputsOf } from '../shared/query/kinds.js';
import { SAMPLE_SCENARIOS } from '../shared/sample/scenarios.js';

export const split: Endpoint = {
  name: 'split',
  summary: 'Split a query into parts',
  description:
    "Cuts an OData, FetchXML or SQL query into parts that can be read side by side. With a part's cursor, it returns that part's rows.",
  methods: ['GET', 'POST'],
  input: inputSchema(['parts', ...without(inputsOf('odata', 'fetchxml', 'sql'), ['scenario'])]),
  needs: ['parts'],
  reply: { anyOf: [SplitReply, RowsReply] },
  handle: async (input, call) => (await import('../shared/query/split.js')).split(input, call, SAMPLE_SCENARIOS),
};
