import { inputSchema } from '../shared/contract/inputs.js';
import { SeedReply } from '../shared/contract/replies.js';
import type { Endpoint } from '../shared/endpoint.js';

export const seed: Endpoint = {
  name: 'seed',
  summary: 'Create the sample',
  description: "Creates the rows and the personal view of Microsoft's query sample, unless they are already there.",
  methods: ['POST'],
  input: inputSchema([]),
  reply: SeedReply,
  async handle(_input, call) {
    const json = await call.connect({}, (await import('../shared/sample/lifecycle.js')).seed);
    return { status: json.created ? 201 : 200, json };
  },
};
