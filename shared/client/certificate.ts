import { createPrivateKey } from 'node:crypto';
import { readFileSync } from 'node:fs';

const PEM_HINT = 'Give a PEM file that holds the certificate and its key: openssl pkcs12 -in app.pfx -out app.pem';

/** What is wrong with the certificate's file, if that is why sign-in failed. The library's message does not say. */
export function certificateFault(
  path: string,
  passphrase: string | undefined,
): [cause: string, hint: string] | undefined {
  const file = 'the file at AZURE_CLIENT_CERTIFICATE_PATH';
  let pem: string;
  try {
    pem = readFileSync(path, 'latin1');
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    return [
      `${file} ${code === 'ENOENT' ? 'does not exist' : `cannot be read (${code})`}`,
      'Give its full path, as the app sees it.',
    ];
  }
  if (!pem.includes('-----BEGIN ')) return [`${file} is not PEM`, PEM_HINT];
  if (!pem.includes('PRIVATE KEY-----')) return [`${file} holds no private key`, PEM_HINT];
  if (!pem.includes('BEGIN CERTIFICATE')) return [`${file} holds no certificate`, PEM_HINT];
  try {
    createPrivateKey({ key: pem, passphrase: passphrase ?? '' });
    return undefined;
  } catch {
    if (!pem.includes('ENCRYPTED')) return [`the private key in ${file} is damaged`, PEM_HINT];
    return [
      `the private key's password is ${passphrase ? 'wrong' : 'missing'}`,
      'Set AZURE_CLIENT_CERTIFICATE_PASSWORD to it.',
    ];
  }
}
