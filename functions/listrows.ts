import { CONNECTOR_NAMES } from '../shared/contract/inputs.js';
import { queryEndpoint } from '../shared/query/endpoint.js';

export const listrows = queryEndpoint({
  name: 'listrows',
  summary: 'List rows as the Dataverse connector does',
  description:
    'Takes the parameters of the Dataverse connector\'s "List rows" or "Get a row by ID", and answers as they do.',
  inputNames: CONNECTOR_NAMES,
});
