// The function that people would write by hand on dynamics-web-api: one client, made once, and no validation.
import { app } from '@azure/functions';
import { ManagedIdentityCredential } from '@azure/identity';
import { DynamicsWebApi } from 'dynamics-web-api';

const { DATAVERSE_URL, IDENTITY_ENDPOINT, IDENTITY_HEADER } = process.env;
if (!IDENTITY_ENDPOINT?.startsWith('http://127.0.0.1:') || !IDENTITY_HEADER)
  throw new Error('The benchmark signs in on loopback only.');

const credential = new ManagedIdentityCredential();
export const dataverse = new DynamicsWebApi({
  serverUrl: `${DATAVERSE_URL}/`,
  dataApi: { version: '9.2' },
  onTokenRefresh: async () => (await credential.getToken(`${DATAVERSE_URL}/.default`)).token,
});

function requestFrom({ query }) {
  return {
    collection: query.get('table'),
    select: query.get('select')?.split(','),
    filter: query.has('params.name') ? `lastname ne '${query.get('params.name').replaceAll("'", "''")}'` : undefined,
    top: query.has('top') ? Number(query.get('top')) : undefined,
    includeAnnotations: query.get('annotations') ?? undefined,
  };
}

export const serve = (name, answer) =>
  app.http(name, {
    authLevel: 'function',
    handler: async (request) => ({ jsonBody: await answer(requestFrom(request), request) }),
  });

serve('page', async (request) => ({ value: (await dataverse.retrieveMultiple(request)).value }));
serve('all', async (request) => ({ value: (await dataverse.retrieveAll(request)).value }));
serve('count', async ({ collection, select }) => ({ count: await dataverse.countAll({ collection, select }) }));
serve('among', async (request, call) => {
  const { list } = await call.json();
  const value = [];
  for (let start = 0; start < list.length; start += 500) {
    const values = JSON.stringify(list.slice(start, start + 500));
    const filter = `Microsoft.Dynamics.CRM.In(PropertyName='contactid',PropertyValues=${values})`;
    value.push(...(await dataverse.retrieveMultiple({ ...request, filter })).value);
  }
  return { value };
});
serve('file', async (request) => {
  // Loaded here, so that the peer's cold start does not pay for them.
  const [{ writeFile }, { stringify }] = await Promise.all([import('node:fs/promises'), import('csv-stringify/sync')]);
  const { value } = await dataverse.retrieveAll(request);
  const columns = [...new Set(value.slice(0, 100).flatMap(Object.keys))].filter(
    (key) => !/^@|_Formatted$|^oData/.test(key),
  );
  await writeFile(
    process.env.BENCH_FILE,
    stringify(value, { columns, header: true, cast: { date: (date) => date.toISOString() } }),
  );
  return { rows: value.length };
});
