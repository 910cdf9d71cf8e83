import { EXPORT_FIELDS, inputSchema, ODATA_INPUTS } from '../shared/contract/inputs.js';
import { ExportReply } from '../shared/contract/replies.js';
import type { Endpoint } from '../shared/endpoint.js';
import { answerExport } from '../shared/export/endpoint.js';

export const exportRows: Endpoint = {
  name: 'export',
  summary: 'Export rows to a file',
  description:
    'POST a query of any size, and follow Location until a link to its file comes. GET with job asks how it is going, and DELETE stops it.',
  methods: ['GET', 'POST', 'DELETE'],
  input: inputSchema(
    [
      ...ODATA_INPUTS,
      'fetchXml',
      'name',
      'search',
      'measures',
      'groupBy',
      'endpoint',
      'params',
      'top',
      'pageSize',
      'callerId',
      'timeZone',
      'format',
      'delimiter',
      'parts',
      'job',
    ],
    EXPORT_FIELDS,
  ),
  reply: ExportReply,
  handle: answerExport,
};
