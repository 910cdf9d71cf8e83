// What the connector's tests and the workflows' tests share: an app that needs a key, and the platform's pagination.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { until } from '../support/harness.js';
import { ROOT } from '../support/processes.js';
import { startApp, startSandbox } from '../support/servers.js';

/** Keys can hold characters that a link has to escape. */
export const KEY = 'a+key/for_tests==';
export const CONTACTS = 120;

export const readDeployed = (path) => readFileSync(join(ROOT, 'deploy', path), 'utf8');
export const contactIdsOf = (rows) => rows.map(({ contactid }) => contactid).sort();

/** Starts the servers for a test file. `contactIds` come from the sandbox itself. */
export function useKeyedApp() {
  const env = {};
  beforeAll(async () => {
    env.sandbox = await startSandbox({ SANDBOX_ROWS: CONTACTS });
    env.app = await startApp(env.sandbox, { LOCAL_FUNCTION_KEY: KEY });
    await env.app.request('seed', { method: 'POST', headers: { 'x-functions-key': KEY } });
    env.contactIds = contactIdsOf((await env.sandbox.webApi('contacts?$select=contactid')).body.value);
    expect(env.contactIds.length).toBeGreaterThan(CONTACTS);
  });
  afterAll(() => Promise.all([env.app?.stop(), env.sandbox?.stop()]));
  return env;
}

/** Follows `nextLink` until it is absent or `threshold` rows are in. Only `value` is known to survive the merge. */
export async function paginate(first, follow, threshold = Infinity) {
  const value = [...first.value];
  const linkOf = (page) => page.nextLink ?? page['@odata.nextLink'];
  for (let page = first; linkOf(page) && value.length < threshold;) {
    page = await follow(linkOf(page));
    value.push(...page.value);
  }
  return { value };
}

/** The asynchronous pattern: after a 202, `Location` is asked with GET until it answers otherwise. */
export async function untilDone(first, follow) {
  let reply = first;
  await until(async () => reply.status !== 202 || (reply = await follow(reply.headers.get('location'))).status !== 202);
  return reply;
}

export function bodyOf({ status, text, body }) {
  if (status >= 300) throw new Error(`The app answered ${status}. ${text}`);
  return body ?? text;
}

/** A request whose reply is read as a flow reads it: JSON parsed, text as it is, and other content wrapped in base64. */
export async function sendAsFlow(url, { body, ...init } = {}) {
  const response = await fetch(url, { ...init, body: body && JSON.stringify(body) });
  const { status, headers } = response;
  const bytes = Buffer.from(await response.arrayBuffer());
  const [type, text] = [headers.get('content-type') ?? 'text/plain', bytes.toString()];
  if (type.startsWith('text/')) return { status, headers, text };
  const wrapped = { '$content-type': type, $content: bytes.toString('base64') };
  return { status, headers, text, body: type.startsWith('application/json') ? JSON.parse(text) : wrapped };
}
