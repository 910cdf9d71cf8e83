import { isSafeNumber, LosslessNumber, parse } from 'lossless-json';
import type { ErrorReply } from '../../contract/replies.js';
import type { Query } from '../model/draft.js';
import { Problem } from '../model/problem.js';

export interface Answer {
  readonly status: number;
  readonly headers: Headers;
  readonly text: string;
  /** If the text is JSON. */
  readonly body: unknown;
}

/** Every endpoint is a sibling of this page. */
export function urlOf(endpoint: string): string {
  return location.origin + location.pathname.replace(/[^/]+\/?$/, endpoint);
}

/** `JSON.parse` would round a bigint or a long decimal. */
function readJson(text: string): unknown {
  try {
    return parse(text, null, (digits) => (isSafeNumber(digits) ? Number(digits) : new LosslessNumber(digits)));
  } catch {
    return undefined;
  }
}

function problemOf({ status, body }: Answer, sentKey: boolean): Problem {
  const error = (body as Partial<ErrorReply> | null | undefined)?.error;
  if (error?.message) return new Problem(error.message, error.hint, { ...error, status });
  // What follows comes from the Functions host or a gateway, before the app is reached.
  if (status !== 401) return new Problem(`The host answered ${status}, with no reply from the app.`, 'Try again.');
  return sentKey
    ? new Problem('The key was refused.', "A host key opens every endpoint, and a function's own key only that one.")
    : new Problem('A key is needed.', "Type one of the app's host keys into Function key.");
}

/** The key is read from its field for each call, so the page keeps no other copy. */
export async function send(method: string, target: string, inputs?: object, signal?: AbortSignal): Promise<Answer> {
  const key = document.querySelector<HTMLInputElement>('#key')?.value.trim() ?? '';
  if (/[^ -~]/.test(key)) throw new Problem('The key holds a character that no key has.', 'Paste it again.');
  let answer: Answer;
  try {
    const response = await fetch(urlOf(target), {
      method,
      headers: { ...(inputs && { 'content-type': 'application/json' }), ...(key && { 'x-functions-key': key }) },
      body: JSON.stringify(inputs),
      // A redirect would carry the key along.
      redirect: 'error',
      signal,
    });
    const text = await response.text();
    answer = { status: response.status, headers: response.headers, text, body: readJson(text) };
  } catch {
    throw new Problem('The app did not answer.', 'Check that it is running, then try again.');
  }
  if (answer.status >= 300) throw problemOf(answer, key !== '');
  return answer;
}

export async function call<Reply>({ endpoint, inputs }: Query, signal?: AbortSignal): Promise<Reply> {
  const answer = await send('POST', endpoint, inputs, signal);
  if (answer.body === undefined) throw problemOf(answer, false);
  return answer.body as Reply;
}
