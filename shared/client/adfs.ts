import type { AccessToken, GetTokenOptions, TokenCredential } from '@azure/identity';
import fetch, { type RequestInit, type Response } from 'node-fetch';
import { AppError } from '../errors.js';
import type { AdfsSignIn, Settings } from '../settings.js';
import { isRecord } from '../values/wire-row.js';
import { offersOnlyWindows, windowsSignInOnly } from './dataverse-error.js';
import { serverAt } from './server.js';
import { ConnectionError } from './transport.js';

// The password grant, as a plain POST: @azure/identity's takes no client secret, and needs AD FS 2019.

const MAX_REPLY_BYTES = 256 * 1024;
/** Each refusal counts towards locking the account out. */
const REFUSED_PASSWORD_PAUSE_MS = 60_000;
/** Every server that has a Web API has this version of it. */
const OLDEST = '8.0';

const PASSWORD_HINT = 'Check ADFS_USERNAME and ADFS_PASSWORD, and that the account is neither locked nor expired.';
/** By OAuth's error. */
const HINTS: Readonly<Record<string, string>> = {
  invalid_grant: PASSWORD_HINT,
  invalid_client: 'Check ADFS_CLIENT_ID, and ADFS_CLIENT_SECRET if the client has one.',
  unauthorized_client: "Grant the client the organisation's relying party, with Grant-AdfsApplicationPermission.",
  unsupported_grant_type: 'The password grant needs AD FS 2016 or later.',
};

async function send(
  url: string,
  init: RequestInit,
  ...server: [name?: string, setting?: string]
): Promise<[Response, string]> {
  try {
    // Followed, a redirect would take the password elsewhere.
    const response = await fetch(url, { ...init, redirect: 'manual', size: MAX_REPLY_BYTES });
    return [response, await response.text()];
  } catch (error) {
    throw new ConnectionError(error, ...server);
  }
}

function readReply(text: string): Record<string, unknown> {
  try {
    const parsed: unknown = JSON.parse(text);
    return isRecord(parsed) ? parsed : {};
  } catch {
    return {};
  }
}

export class AdfsCredential implements TokenCredential {
  private refusal?: { readonly error: AppError; readonly until: number };

  constructor(
    private readonly settings: Settings,
    private readonly signIn: AdfsSignIn,
  ) {}

  async getToken(_scope: unknown, { abortSignal }: GetTokenOptions = {}): Promise<AccessToken> {
    if (this.refusal && Date.now() < this.refusal.until) throw this.refusal.error;
    const signal = abortSignal as AbortSignal | undefined;
    const { url, clientId, username, password, secret } = this.signIn;
    const body = new URLSearchParams({
      grant_type: 'password',
      client_id: clientId,
      username,
      password,
      resource: await this.resource(signal),
      ...(secret && { client_secret: secret }),
    });
    const [{ status }, text] = await send(`${url}/oauth2/token`, { method: 'POST', body, signal }, 'AD FS', 'ADFS_URL');
    const { access_token: token, expires_in: seconds, error: reason } = readReply(text);
    if (status === 200 && typeof token === 'string' && Number(seconds) > 0)
      return { token, expiresOnTimestamp: Date.now() + Number(seconds) * 1000 };

    // Its message can quote what it was given. Its number is safe and can be looked up.
    const hint =
      new Map(Object.entries(HINTS)).get(String(reason)) ??
      'Check that ADFS_URL is the address of AD FS, ending in /adfs.';
    const error = new AppError(
      'auth_failed',
      `Sign-in with adfs failed (${/MSIS\d{4}/.exec(text)?.[0] ?? `status ${status}`}).`,
      { hint },
    );
    if (hint === PASSWORD_HINT) this.refusal = { error, until: Date.now() + REFUSED_PASSWORD_PAUSE_MS };
    throw error;
  }

  /** The server's challenge names it. The authority that it names too is passed over: only ADFS_URL gets the password. */
  private async resource(signal?: AbortSignal): Promise<string> {
    const { origin, apiVersion = OLDEST } = this.settings;
    const [{ headers }] = await send(origin + serverAt(this.settings, apiVersion).root, { signal });
    const challenge = headers.get('www-authenticate') ?? '';
    if (offersOnlyWindows(challenge)) throw windowsSignInOnly();
    return /resource_id="?([^",\s]+)/i.exec(challenge)?.[1] ?? `${origin}/`;
  }
}
