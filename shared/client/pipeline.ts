import type { Budget } from './budget.js';

export interface WebApiRequest {
  readonly method: 'GET' | 'POST' | 'DELETE';
  /** The path of the service root, such as `/api/data/v9.2/`. */
  readonly root: string;
  /** URL-encoded and relative to the service root, so that no request can name another origin. */
  readonly path: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly body?: string;
  /** Entra object id of the impersonated user. */
  readonly callerId?: string;
  readonly budget: Budget;
}

export interface WebApiResponse {
  readonly status: number;
  readonly header: (name: string) => string | undefined;
  readonly body: Buffer;
}

export type Send = (request: WebApiRequest) => Promise<WebApiResponse>;

export type Policy = (next: Send) => Send;

/** The first policy is the outermost. */
export function compose(policies: readonly Policy[], transport: Send): Send {
  return policies.reduceRight((next, policy) => policy(next), transport);
}
