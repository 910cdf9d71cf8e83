import { promisify } from 'node:util';
import { constants, gzip } from 'node:zlib';
import { replyTooLarge } from '../client/transport.js';
import { ErrorReply } from '../contract/replies.js';
import { checkReply } from '../contract/validate.js';
import type { Endpoint, Reply } from '../endpoint.js';
import type { AppError } from '../errors.js';
import { LIMITS } from '../limits.js';
import { stringifyExactJson } from '../values/exact-json.js';

const JSON_TYPE = { 'content-type': 'application/json; charset=utf-8' };
const ROWS_PER_PIECE = 250;
// A smaller reply fits in the first round trip either way.
const MIN_GZIP_BYTES = 12 * 1024;
const GZIP_CHUNK_BYTES = 256 * 1024;

export interface HttpReply {
  readonly status: number;
  readonly headers: Readonly<Record<string, string>>;
  readonly body: Buffer;
}

/** A long `value` is written in pieces, so that the heap never holds the whole reply as one string. */
function* piecesOf(json: object): Generator<string, void, void> {
  if (!('value' in json && Array.isArray(json.value) && json.value.length > ROWS_PER_PIECE))
    return yield stringifyExactJson(json);
  const [head, ...tail] = stringifyExactJson({ ...json, value: [] }).split('"value":[]');
  yield `${head}"value":`;
  for (let start = 0; start < json.value.length; start += ROWS_PER_PIECE) {
    yield start === 0 ? '[' : ',';
    yield stringifyExactJson(json.value.slice(start, start + ROWS_PER_PIECE)).slice(1, -1);
  }
  yield `]${tail.join('"value":[]')}`;
}

function toBytes(pieces: Iterable<string>): Buffer {
  const chunks: Buffer[] = [];
  let size = 0;
  for (const piece of pieces) {
    const chunk = Buffer.from(piece);
    if ((size += chunk.length) > LIMITS.replyBytes) throw replyTooLarge();
    chunks.push(chunk);
  }
  return Buffer.concat(chunks, size);
}

export function writeReply(endpoint: Endpoint, reply: Reply): HttpReply {
  if ('text' in reply) {
    const { text, headers } = reply;
    return { status: 200, headers, body: toBytes(typeof text === 'string' ? [text] : text) };
  }
  const schema = reply.schema ?? endpoint.reply;
  if (!schema) throw new Error('A JSON reply needs a schema.');
  checkReply(schema, reply.json);
  return { status: reply.status ?? 200, headers: JSON_TYPE, body: toBytes(piecesOf(reply.json)) };
}

export function writeError(
  { status, code, message, hint, dataverse, retryAfterSeconds }: AppError,
  requestId: string,
): HttpReply {
  const json: ErrorReply = { error: { code, message, hint, requestId, dataverse } };
  checkReply(ErrorReply, json);
  const headers = {
    ...JSON_TYPE,
    ...(retryAfterSeconds !== undefined && { 'retry-after': String(retryAfterSeconds) }),
  };
  return { status, headers, body: toBytes(piecesOf(json)) };
}

export async function compress(reply: HttpReply, acceptEncoding: string): Promise<HttpReply> {
  if (reply.body.length < MIN_GZIP_BYTES) return reply;
  const headers = { ...reply.headers, vary: 'accept-encoding' };
  if (!/\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/i.test(acceptEncoding)) return { ...reply, headers };
  const body = await promisify(gzip)(reply.body, { level: constants.Z_BEST_SPEED, chunkSize: GZIP_CHUNK_BYTES });
  return { ...reply, headers: { ...headers, 'content-encoding': 'gzip' }, body };
}
