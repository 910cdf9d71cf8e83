import { inputSchema } from '../shared/contract/inputs.js';
import { HealthReply } from '../shared/contract/replies.js';
import { checkHealth } from '../shared/describe/health.js';
import type { Endpoint } from '../shared/endpoint.js';
import type { QueryFolder } from '../shared/published/folder.js';
import { orNothing } from '../shared/query/prepare.js';

export const health = (queries: QueryFolder): Endpoint => ({
  name: 'health',
  summary: 'Check the connection',
  description: 'Signs in to Dataverse and says who the app is there, or what to fix. With table, it also reads a row.',
  methods: ['GET', 'POST'],
  input: inputSchema(['table', 'callerId']),
  reply: HealthReply,
  async handle({ table, callerId }, call) {
    const json = await call.connect({ callerId }, (dataverse) => checkHealth(dataverse, table));
    const { faultsIn } = await import('../shared/published/describe.js');
    return { json: { ...json, warnings: orNothing(await faultsIn(queries)) } };
  },
});
