import type { ServerResponse } from 'node:http';
import { promisify } from 'node:util';
import { constants, gzip, gzipSync } from 'node:zlib';
import type { Reply } from '../api/messages.js';

const gzipOffThread = promisify(gzip);
const QUICKEST = { level: constants.Z_BEST_SPEED };

/** Below this, handing the work to another thread costs more than doing it. */
const OFF_THREAD_BYTES = 32_768;

export function plainJson(status: number, value: unknown): Reply {
  return { status, headers: { 'Content-Type': 'application/json' }, body: JSON.stringify(value) };
}

/** What a web server or a gateway sends in the Web API's place. */
export function webPage(status: number, heading: string, headers: Record<string, string> = {}): Reply {
  const body = `<!DOCTYPE html><html><body><h1>${heading}</h1></body></html>`;
  return { status, headers: { ...headers, 'Content-Type': 'text/html' }, body };
}

/** `truncated` promises the whole body, sends half of it and closes the connection. */
export async function send(
  response: ServerResponse,
  { status, headers, body }: Reply,
  truncated = false,
): Promise<void> {
  const compresses =
    body !== '' && /\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/.test(String(response.req.headers['accept-encoding']));
  let bytes: Buffer = Buffer.from(body);
  if (compresses)
    bytes = bytes.length < OFF_THREAD_BYTES ? gzipSync(bytes, QUICKEST) : await gzipOffThread(bytes, QUICKEST);
  response.writeHead(status, {
    ...headers,
    ...(compresses && { 'Content-Encoding': 'gzip' }),
    ...(status !== 204 && status !== 304 && { 'Content-Length': bytes.length }),
  });
  if (!truncated) response.end(bytes);
  else if (bytes.length) response.write(bytes.subarray(0, bytes.length >> 1), () => response.destroy());
  else response.destroy();
}
