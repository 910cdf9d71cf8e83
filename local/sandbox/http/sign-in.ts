import type { Message, Reply } from '../api/messages.js';
import type { Config } from '../config.js';
import type { Tokens } from './tokens.js';

export interface TokenEndpoint {
  path: string;
  issue(message: Message, tokens: Tokens, config: Config, origin: string): Reply;
}

/** One way of signing in. Without a token endpoint, no bearer token is accepted. */
export interface SignIn {
  endpoint?: TokenEndpoint;
  /** The WWW-Authenticate header of a 401. */
  challenge(origin: string): string;
}

export const WINDOWS: SignIn = { challenge: () => 'Negotiate, NTLM' };

export function bearerChallenge(authority: string, origin: string): string {
  return `Bearer authorization_uri=${authority}/oauth2/authorize, resource_id=${origin}/`;
}
