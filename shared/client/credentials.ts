import {
  AzureCliCredential,
  ClientCertificateCredential,
  ClientSecretCredential,
  ManagedIdentityCredential,
  type TokenCredential,
} from '@azure/identity';
import type { AdfsSignIn, Settings, SignIn } from '../settings.js';
import { AdfsCredential } from './adfs.js';

const AZURE_CREDENTIALS = {
  AzureCliCredential,
  ClientCertificateCredential,
  ClientSecretCredential,
  ManagedIdentityCredential,
};

export function createCredential(settings: Settings, classes = AZURE_CREDENTIALS): TokenCredential {
  const { signIn } = settings;
  return signIn.kind === 'adfs' ? new AdfsCredential(settings, signIn) : entraCredential(signIn, classes);
}

export function entraCredential(signIn: Exclude<SignIn, AdfsSignIn>, classes = AZURE_CREDENTIALS): TokenCredential {
  switch (signIn.kind) {
    case 'managed-identity':
      // Used directly, this credential does not read AZURE_CLIENT_ID by itself.
      return new classes.ManagedIdentityCredential({ clientId: signIn.clientId });
    case 'client-secret':
      return new classes.ClientSecretCredential(signIn.tenantId, signIn.clientId, signIn.secret);
    case 'client-certificate': {
      const { certificatePath, certificatePassword } = signIn;
      return new classes.ClientCertificateCredential(signIn.tenantId, signIn.clientId, {
        certificatePath,
        certificatePassword,
      });
    }
    case 'azure-cli':
      return new classes.AzureCliCredential({ tenantId: signIn.tenantId });
  }
}
