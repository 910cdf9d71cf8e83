import type { Endpoint } from '../shared/endpoint.js';
import { inputSchema } from '../shared/contract/inputs.js';
import { CleanupReply } from '../shared/contract/replies.js';
import { cleanup as removeSample } from '../shared/sample/lifecycle.js';

export const cleanup: Endpoint = {
  name: 'cleanup',
  summary: 'Remove the sample',
  description: 'Removes what seed made, and nothing else.',
  methods: ['POST', 'DELETE'],
  input: inputSchema([]),
  reply: CleanupReply,
  handle: async (_input, call) => ({ json: { deleted: await call.connect({}, removeSample) } }),
};
