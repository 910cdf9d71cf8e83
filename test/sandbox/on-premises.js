import { useSandbox } from './harness.js';

/** A sandbox that plays an on-premises server, whose `webApi` signs in at its AD FS. */
export function useOnPremises(version) {
  const sandbox = useSandbox({ SANDBOX_SERVER: version });
  sandbox.call = async (path, init) => {
    const response = await fetch(new URL(path, sandbox.origin), init);
    const text = await response.text();
    return {
      status: response.status,
      headers: response.headers,
      text,
      body: text.startsWith('{') ? JSON.parse(text) : undefined,
    };
  };
  /** A field that is undefined is left out. */
  sandbox.askForToken = (changes) => {
    const form = {
      grant_type: 'password',
      client_id: 'sandbox-client',
      username: 'CONTOSO\\svc-query',
      password: 'sandbox-password',
      resource: `${sandbox.origin}/`,
      ...changes,
    };
    const body = new URLSearchParams(Object.entries(form).filter(([, value]) => value !== undefined));
    return sandbox.call('/adfs/oauth2/token', { method: 'POST', body });
  };
  beforeAll(async () => {
    const authorization = `Bearer ${(await sandbox.askForToken()).body.access_token}`;
    const root = `${sandbox.origin}/contoso/api/data/v${version}/`;
    sandbox.webApi = (path, init = {}) =>
      sandbox.call(new URL(path, root), { ...init, headers: { authorization, ...init.headers } });
  });
  beforeEach(() => sandbox.control('POST', 'reset'));
  return sandbox;
}
