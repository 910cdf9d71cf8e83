import { readExportSettings } from '../../shared/export/settings.js';

const ADDRESSES = {
  EXPORT_STORAGE__blobServiceUri: 'https://127.0.0.1:1',
  EXPORT_STORAGE__queueServiceUri: 'https://127.0.0.1:2',
};
const IN_AZURE = { IDENTITY_ENDPOINT: 'http://127.0.0.1:3/token', IDENTITY_HEADER: 'header' };
const REGISTRATION = {
  EXPORT_STORAGE__tenantId: 'tenant',
  EXPORT_STORAGE__clientId: 'own',
  EXPORT_STORAGE__clientSecret: 'secret',
};

test.each([
  [IN_AZURE, 'managed-identity', undefined],
  [
    { ...IN_AZURE, EXPORT_STORAGE__credential: 'managedidentity', EXPORT_STORAGE__clientId: 'own' },
    'managed-identity',
    'own',
  ],
  [{ ...IN_AZURE, ...REGISTRATION }, 'client-secret', 'own'],
  [{}, 'azure-cli', undefined],
])('with service addresses and %j, storage signs in as the host does: %s', (env, kind, clientId) => {
  const { signIn } = readExportSettings({ ...ADDRESSES, ...env }).storage;
  expect([signIn.kind, signIn.clientId]).toEqual([kind, clientId]);
});
