import { describe, expect, jest, test } from '@jest/globals';
import { pluck, sum } from '../support/data.js';
import { unthrottled, useServers } from '../support/harness.js';

// More than a full piece from each end and a whole aggregate between them.
const ROWS = 160_000;
const table = 'contact';
jest.setTimeout(120_000);

describe.each([
  ['one-time', 12],
  ['burst', 12],
  ['random-keys', 12],
  // One piece between the two ends holds a whole cluster, and is cut again.
  ['clusters', 16],
])("a large table with the history '%s'", (SANDBOX_HISTORY, requestsToCount) => {
  const servers = useServers({ sandboxEnv: { SANDBOX_ROWS: ROWS, SANDBOX_HISTORY }, fill: unthrottled });

  test('is counted in few requests', async () => {
    const { value, requests } = await servers.ok('aggregate', { table, measures: 'count', explain: true });
    expect([value[0].count, requests.length]).toEqual([ROWS, requestsToCount]);
  });

  test('is split into even parts', async () => {
    const { value } = await servers.ok('split', { table, parts: 4, count: true, pageSize: 1 });
    const counts = pluck(await Promise.all(value.map(({ cursor }) => servers.ok('split', { cursor }))), 'count');
    expect(sum(counts)).toBe(ROWS);
    expect(counts.map((count) => Math.round(count / 5000) * 5000)).toEqual(Array(4).fill(ROWS / 4));
  });
});
