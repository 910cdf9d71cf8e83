// Two gains rest on what no library promises. Each test fails when its internal changes.
import { execFileSync } from 'node:child_process';
import { HEAP_FLAG } from '../../shared/http/heap.js';
import { toResponse } from '../../shared/http/to-response.js';
import { startApp } from '../support/servers.js';

test("@azure/functions reads a reply through arrayBuffer, although it has no body's stream", async () => {
  const response = toResponse({ status: 200, headers: {}, body: Buffer.from('bytes') });
  expect(response.body).toBeNull();
  const app = await startApp(undefined, {}, { host: 'local' });
  expect((await app.get('openapi')).body.openapi).toMatch(/^3/);
  await app.stop();
});

test('V8 takes the heap flag at run time, and then collects old garbage more often', () => {
  const fullCollections = (setUp) => {
    const script = `${setUp}
      const live = [];
      for (let n = 0; n < 1500; n++) live[n % 100] = new Array(100_000).fill(n);`;
    return execFileSync(process.execPath, ['--trace-gc', '-e', script], { encoding: 'utf8' }).match(/Mark-/g).length;
  };
  expect(fullCollections(`require('v8').setFlagsFromString('${HEAP_FLAG}');`)).toBeGreaterThan(
    1.5 * fullCollections(''),
  );
});
