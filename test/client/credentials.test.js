// No real credential is made here: the classes are fakes that keep their arguments.
import { createCredential } from '../../shared/client/credentials.js';
import { readSettings } from '../../shared/settings.js';

const KINDS = ['AzureCli', 'ClientCertificate', 'ClientSecret', 'ManagedIdentity'];
const REGISTRATION = { AZURE_TENANT_ID: 'tenant', AZURE_CLIENT_ID: 'client' };
const SECRET = { ...REGISTRATION, AZURE_CLIENT_SECRET: 'hush' };
const CERTIFICATE = { ...REGISTRATION, AZURE_CLIENT_CERTIFICATE_PATH: 'app.pem' };
const IDENTITY = { IDENTITY_ENDPOINT: 'http://127.0.0.1/msi/token', IDENTITY_HEADER: 'hush' };
const EVERYTHING = { ...SECRET, ...CERTIFICATE, ...IDENTITY };

let made;
const fakes = Object.fromEntries(
  KINDS.map((kind) => [
    `${kind}Credential`,
    class {
      constructor(...args) {
        made.push([kind, ...args]);
      }
    },
  ]),
);

function signIn(env) {
  made = [];
  createCredential(readSettings({ DATAVERSE_URL: 'https://org.example', ...env }), fakes);
  return made;
}

test.each([
  ['managed-identity', ['ManagedIdentity', { clientId: 'client' }]],
  ['client-secret', ['ClientSecret', 'tenant', 'client', 'hush']],
  ['client-certificate', ['ClientCertificate', 'tenant', 'client', { certificatePath: 'app.pem' }]],
  [' Azure-CLI ', ['AzureCli', { tenantId: 'tenant' }]],
])('DATAVERSE_AUTH=%s wins over whatever else is set', (DATAVERSE_AUTH, credential) => {
  expect(signIn({ ...EVERYTHING, DATAVERSE_AUTH })).toEqual([credential]);
});

test.each([
  ['a secret before all else', EVERYTHING, ['ClientSecret', 'tenant', 'client', 'hush']],
  [
    'a certificate before a managed identity',
    { ...CERTIFICATE, ...IDENTITY, AZURE_CLIENT_CERTIFICATE_PASSWORD: 'open' },
    ['ClientCertificate', 'tenant', 'client', { certificatePath: 'app.pem', certificatePassword: 'open' }],
  ],
  ['a system-assigned identity', IDENTITY, ['ManagedIdentity', {}]],
  ['a user-assigned identity', { ...IDENTITY, ...REGISTRATION }, ['ManagedIdentity', { clientId: 'client' }]],
  ['nothing from a blank', { ...IDENTITY, AZURE_CLIENT_SECRET: ' ', DATAVERSE_AUTH: '' }, ['ManagedIdentity', {}]],
])('with DATAVERSE_AUTH unset, it infers %s', (_, env, credential) => {
  expect(signIn(env)).toEqual([credential]);
});

test.each([
  [{}, 'DATAVERSE_AUTH is not set'],
  [REGISTRATION, 'DATAVERSE_AUTH is not set'],
  [{ ...EVERYTHING, DATAVERSE_AUTH: 'default' }, 'not a known kind'],
  [{ DATAVERSE_AUTH: 'managed-identity' }, 'needs IDENTITY_ENDPOINT'],
  [{ IDENTITY_HEADER: 'hush' }, 'needs IDENTITY_ENDPOINT'],
  [{ ...IDENTITY, IDENTITY_HEADER: ' ' }, 'needs IDENTITY_HEADER'],
  [{ ...SECRET, AZURE_TENANT_ID: undefined }, 'needs AZURE_TENANT_ID'],
  [{ ...CERTIFICATE, AZURE_CLIENT_ID: undefined }, 'needs AZURE_CLIENT_ID'],
  [{ ...REGISTRATION, DATAVERSE_AUTH: 'client-secret' }, 'needs AZURE_CLIENT_SECRET'],
  [{ ...SECRET, DATAVERSE_AUTH: 'client-certificate' }, 'needs AZURE_CLIENT_CERTIFICATE_PATH'],
  [{ ...SECRET, AZURE_REGIONAL_AUTHORITY_NAME: 'AutoDiscoverRegion' }, 'auto-discovery'],
  [{ ...CERTIFICATE, AZURE_REGIONAL_AUTHORITY_NAME: 'AutoDiscoverRegion' }, 'auto-discovery'],
])('%j makes no credential: %s', (env, message) => {
  expect(() => signIn(env)).toThrow(
    expect.objectContaining({ code: 'misconfigured', message: expect.stringContaining(message) }),
  );
  expect(made).toEqual([]);
});
