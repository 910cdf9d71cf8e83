import type { Endpoint } from '../shared/endpoint.js';
import { inputSchema } from '../shared/contract/inputs.js';
import { HealthReply } from '../shared/contract/replies.js';
import { checkHealth } from '../shared/describe/health.js';

export const health: Endpoint = {
  name: 'health',
  summary: 'Check the connection',
  description: 'Signs in to Dataverse and says who the app is there, or what to fix. With table, it also reads a row.',
  methods: ['GET', 'POST'],
  input: inputSchema(['table', 'callerId']),
  reply: HealthReply,
  handle: async ({ table, callerId }, call) => ({
    json: await call.connect({ callerId }, (dataverse) => checkHealth(dataverse, table)),
  }),
};
