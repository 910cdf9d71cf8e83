import { FILE_FORMATS, INPUT_FIELDS, inputSchema, PAGE_FORMATS } from '../contract/inputs.js';
import { RowsReply } from '../contract/replies.js';
import type { Endpoint } from '../endpoint.js';
import type { QueryFile } from './folder.js';

export const CALLER_INPUTS = [
  'params',
  'pageSize',
  'top',
  'count',
  'format',
  'delimiter',
  'cursor',
  'since',
  'poll',
] as const;
export const EXPORT_CALLER_INPUTS = ['params', 'top', 'pageSize', 'format', 'delimiter', 'job'] as const;

/** Before a file is read, it could be of either sort. */
export const ANY_FIELDS = {
  ...INPUT_FIELDS,
  format: {
    ...INPUT_FIELDS.format,
    enum: [...new Set([...PAGE_FORMATS, ...FILE_FORMATS])],
    description: 'json, raw or csv, or for an export csv, jsonl or xlsx.',
  },
};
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
