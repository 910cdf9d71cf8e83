// Asks the sandbox each question once, then repeats the bytes, so that the sandbox is not what is measured.
import { createServer, request } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { gunzipSync, gzipSync } from 'node:zlib';
import { padDefinition } from './wide-table.js';

const [sandboxOrigin] = process.argv.slice(2);
const recordings = new Map();
let served = 0;
let latencyMs = 0;

function padded(url, headers, body) {
  if (!/EntityDefinitions\?.*account.*expand/.test(url)) return body;
  const isZipped = headers['content-encoding'] === 'gzip';
  const reply = JSON.parse(isZipped ? gunzipSync(body) : body);
  reply.value.forEach(padDefinition);
  return (isZipped ? gzipSync : Buffer.from)(JSON.stringify(reply));
}

function record({ url, headers }) {
  return new Promise((resolve, reject) => {
    const forwarded = request(sandboxOrigin + url, { headers }, async (reply) => {
      const body = padded(url, reply.headers, await buffer(reply));
      const {
        'transfer-encoding': _chunked,
        connection: _connection,
        'keep-alive': _keepAlive,
        ...kept
      } = reply.headers;
      resolve({ status: reply.statusCode, headers: { ...kept, 'content-length': body.length }, body });
    });
    forwarded.on('error', reject).end();
  });
}

const server = createServer({ keepAliveTimeout: 600_000 }, async (incoming, response) => {
  if (incoming.url === '/served') return response.end(String(served));
  if (incoming.url.startsWith('/latency/')) return response.end(String((latencyMs = Number(incoming.url.slice(9)))));
  if (incoming.url.includes('/api/data/')) served++;
  if (latencyMs > 0) await sleep(latencyMs);
  // Every call has a value of its own, which no row has.
  const key = [
    incoming.url.replace(/nobody\d+/, ''),
    incoming.headers.prefer,
    incoming.headers['accept-encoding'],
  ].join('\n');
  if (!recordings.has(key)) recordings.set(key, record(incoming));
  const { status, headers, body } = await recordings.get(key);
  response.writeHead(status, headers).end(body);
});
server.listen(0, '127.0.0.1', () => process.send(`http://127.0.0.1:${server.address().port}`));
process.on('disconnect', () => process.exit());
