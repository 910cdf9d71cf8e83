import { inputSchema } from '../shared/contract/inputs.js';
import { CleanupReply } from '../shared/contract/replies.js';
import type { Endpoint } from '../shared/endpoint.js';

export const cleanup: Endpoint = {
  name: 'cleanup',
  summary: 'Remove the sample',
  description: 'Removes what seed made, and nothing else.',
  methods: ['POST', 'DELETE'],
  input: inputSchema([]),
  reply: CleanupReply,
  handle: async (_input, call) => ({
    json: { deleted: await call.connect({}, (await import('../shared/sample/lifecycle.js')).cleanup) },
  }),
};
