import { TableReply, TablesReply } from '../shared/contract/describe-replies.js';
import type { Endpoint } from '../shared/endpoint.js';
import { inputSchema } from '../shared/contract/inputs.js';
import { describeTable, describeTables } from '../shared/describe/describe.js';

export const describe: Endpoint = {
  name: 'describe',
  summary: 'Describe tables',
  description: "Lists the tables. With table, it gives that table's columns, relationships and views.",
  methods: ['GET', 'POST'],
  input: inputSchema(['table', 'views', 'callerId']),
  reply: { anyOf: [TablesReply, TableReply] },
  handle: ({ table, views, callerId }, call) =>
    call.connect({ callerId, fresh: true }, async (dataverse) => {
      if (table === undefined) return { json: await describeTables(dataverse), schema: TablesReply };
      return {
        json: await describeTable(dataverse, table, views ? [views] : ['savedquery', 'userquery']),
        schema: TableReply,
      };
    }),
};
