import { ANY_FIELDS, inputSchema } from '../contract/inputs.js';
import { RowsReply } from '../contract/replies.js';
import type { Endpoint } from '../endpoint.js';
import { CALLER_INPUTS } from './caller-inputs.js';
import type { QueryFile } from './folder.js';

const INPUT = inputSchema([...CALLER_INPUTS, 'job'], ANY_FIELDS);

/** The file is parsed, and the code that runs it loaded, when the function is first called. */
export function publishedEndpoint(file: QueryFile): Endpoint {
  const endpoint: Endpoint = {
    name: file.functionName,
    summary: file.functionName,
    description: 'A published query whose file does not load.',
    methods: ['GET', 'POST', 'DELETE'],
    input: INPUT,
    reply: RowsReply,
    described: async () => (await import('./describe.js')).describePublished(file, endpoint),
    handle: async (input, call) => (await import('./run.js')).runPublished(file, input, call),
  };
  return endpoint;
}
