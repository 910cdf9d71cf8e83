import type { Endpoint } from '../shared/endpoint.js';
import { inputSchema } from '../shared/contract/inputs.js';
import { SeedReply } from '../shared/contract/replies.js';
import { seed as seedSample } from '../shared/sample/lifecycle.js';

export const seed: Endpoint = {
  name: 'seed',
  summary: 'Create the sample',
  description: "Creates the rows and the personal view of Microsoft's query sample, unless they are already there.",
  methods: ['POST'],
  input: inputSchema([]),
  reply: SeedReply,
  async handle(_input, call) {
    const json = await call.connect({}, seedSample);
    return { status: json.created ? 201 : 200, json };
  },
};
