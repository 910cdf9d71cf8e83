import { TableReply, TablesReply } from '../shared/contract/describe-replies.js';
import { inputSchema } from '../shared/contract/inputs.js';
import type { Endpoint } from '../shared/endpoint.js';

export const describe: Endpoint = {
  name: 'describe',
  summary: 'Describe tables',
  description: "Lists the tables. With table, it gives that table's columns, relationships and views.",
  methods: ['GET', 'POST'],
  input: inputSchema(['table', 'views', 'callerId']),
  reply: { anyOf: [TablesReply, TableReply] },
  handle: ({ table, views, callerId }, call) =>
    call.connect({ callerId, fresh: true }, async (dataverse) => {
      const { describeTable, describeTables } = await import('../shared/describe/describe.js');
      if (table === undefined) return { json: await describeTables(dataverse), schema: TablesReply };
      return {
        json: await describeTable(dataverse, table, views ? [views] : ['savedquery', 'userquery']),
        schema: TableReply,
      };
    }),
};
