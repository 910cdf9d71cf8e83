// Failures that a test orders in advance.
import type { ServerResponse } from 'node:http';
import { unescape } from 'node:querystring';
import { jsonReply, type Message, refusalReply, type Reply } from '../api/messages.js';
import { CODES, Refusal } from '../errors.js';
import { send, webPage } from './send.js';

export const FAULT_KINDS = ['status', 'reset', 'truncate', 'hang', 'html', 'redirect', 'body', 'replace'] as const;

export interface Fault {
  kind: (typeof FAULT_KINDS)[number];
  match?: string;
  method?: string;
  skip?: number;
  times?: number;
  after?: boolean;
  status?: number;
  code?: string;
  message?: string;
  retryAfter?: number | string;
  location?: string;
  body?: unknown;
  find?: string;
  replace?: string;
}

export class Faults {
  private pending: (Fault & { skip: number; times: number })[] = [];

  add(fault: Fault): void {
    this.pending.push({ skip: 0, times: 1, ...fault });
  }

  clear(): void {
    this.pending = [];
  }

  /** The first fault that is due for this request. */
  take({ method, url }: Message): Fault | undefined {
    for (const fault of this.pending) {
      const isMatch = (fault.method?.toUpperCase() ?? method) === method && unescape(url).includes(fault.match ?? '');
      if (!isMatch || fault.skip-- > 0) continue;
      fault.times -= 1;
      this.pending = this.pending.filter(({ times }) => times > 0);
      return fault;
    }
    return undefined;
  }
}

export async function sendFaulty(response: ServerResponse, fault: Fault, work: () => Promise<Reply>): Promise<void> {
  if (fault.kind === 'truncate') return send(response, await work(), true);
  if (fault.kind === 'replace') {
    const reply = await work();
    return send(response, { ...reply, body: reply.body.replaceAll(fault.find!, () => fault.replace!) });
  }
  if (fault.after) await work();
  if (fault.kind === 'reset') response.socket?.resetAndDestroy();
  else if (fault.kind !== 'hang') send(response, madeUpReply(fault));
}

function madeUpReply({ kind, status, code, message, retryAfter, location, body }: Fault): Reply {
  const headers: Record<string, string> = retryAfter === undefined ? {} : { 'Retry-After': String(retryAfter) };
  if (kind === 'redirect') return { status: status ?? 302, headers: { Location: location! }, body: '' };
  if (kind === 'body') return jsonReply(status ?? 200, typeof body === 'string' ? body : JSON.stringify(body), headers);
  if (kind === 'html') return webPage(status ?? 200, 'The service is unavailable.', headers);
  const usualCode = status === 429 ? CODES.tooManyRequests : CODES.unexpected;
  return refusalReply(new Refusal(status ?? 500, code ?? usualCode, message ?? 'A fault was injected.', headers));
}
