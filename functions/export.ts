import { EXPORT_FIELDS, inputSchema, ONLY_FOR_A_REPLY, without } from '../shared/contract/inputs.js';
import { ExportReply } from '../shared/contract/replies.js';
import type { Endpoint } from '../shared/endpoint.js';
import { answerExport } from '../shared/export/endpoint.js';
import { FORMATTED_KINDS, inputsOf } from '../shared/query/kinds.js';

export const exportRows: Endpoint = {
  name: 'export',
  summary: 'Export rows to a file',
  description:
    'POST a query of any size, and follow Location until a link to its file comes. GET with job asks how it is going, and DELETE stops it.',
  methods: ['GET', 'POST', 'DELETE'],
  input: inputSchema(
    [...without(inputsOf(...FORMATTED_KINDS), ONLY_FOR_A_REPLY), 'endpoint', 'parts', 'job'],
    EXPORT_FIELDS,
  ),
  reply: ExportReply,
  handle: answerExport,
};
