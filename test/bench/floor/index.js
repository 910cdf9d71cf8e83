// The least that a function on the same stack can do: sign one request and hand back its bytes unread.
import { Agent } from 'node:http';
import functions from '@azure/functions';
import { ManagedIdentityCredential } from '@azure/identity';
import fetch from 'node-fetch';

const { app } = functions;
const { DATAVERSE_URL, IDENTITY_ENDPOINT, IDENTITY_HEADER } = process.env;
if (!IDENTITY_ENDPOINT?.startsWith('http://127.0.0.1:') || !IDENTITY_HEADER)
  throw new Error('The benchmark signs in on loopback only.');

const JSON_TYPE = { 'content-type': 'application/json' };
const credential = new ManagedIdentityCredential();
const agent = new Agent({ keepAlive: true });
let token;

async function ask(query) {
  token ??= (await credential.getToken(`${DATAVERSE_URL}/.default`)).token;
  const top = query.has('top') ? `&$top=${query.get('top')}` : '';
  const filter = query.has('params.name') ? `&$filter=lastname ne '${query.get('params.name')}'` : '';
  const headers = {
    authorization: `Bearer ${token}`,
    'accept-encoding': 'gzip',
    'odata-version': '4.0',
    prefer: `odata.include-annotations="${query.get('annotations')}"`,
  };
  const url = `${DATAVERSE_URL}/api/data/v9.2/${query.get('table')}?$select=${query.get('select')}${filter}${top}`;
  return fetch(url, { agent, headers });
}

app.http('page', {
  authLevel: 'function',
  handler: async ({ query }) => {
    const response = await ask(query);
    return { status: response.status, headers: JSON_TYPE, body: await response.arrayBuffer() };
  },
});
