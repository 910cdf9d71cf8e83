// Workloads that watch memory while a whole table is paged through.
import assert from 'node:assert/strict';
import { followPages, peakMemory, withApps } from './contenders.js';
import { interleave } from './measure.js';
import { MILLION, ROWS, sandboxWith } from './sandboxes.js';

function peakOfReading(endpoint, sandbox, expected) {
  return peakMemory('ours', sandbox, async (app) => {
    const ids = new Set();
    await followPages(app.url(endpoint), (rows) => rows.forEach(({ contactid }) => ids.add(contactid)));
    assert.equal(ids.size, expected);
  });
}

async function peakOfAMillion(endpoint) {
  const large = await sandboxWith({ rows: MILLION });
  return interleave(['1,000,000 rows'], { rounds: 1 }, () => peakOfReading(endpoint, large, MILLION));
}

export async function memory({ sandbox }) {
  const smaller = await interleave(['200,000 rows'], { rounds: 1 }, () => peakOfReading('page', sandbox, ROWS));
  return { ...smaller, ...(await peakOfAMillion('page')) };
}

/** Copies the table, changes it, and checks that the copy follows. The larger figure is for the copying alone. */
export async function changes({ sandbox }) {
  const keepInStep = async (app) => {
    const copy = new Map();
    const apply = (rows) =>
      rows.forEach(({ change, ...row }) =>
        change === 'delete' ? copy.delete(row.contactid) : copy.set(row.contactid, row),
      );
    const { since } = await followPages(app.url('changes'), apply);
    const ids = [...copy.keys()].slice(0, 200);
    for (const [n, id] of ids.entries()) {
      const init = n % 2 ? { method: 'DELETE' } : { method: 'PATCH', body: { annualincome: Date.now() % 1e6 } };
      assert.equal((await sandbox.webApi(`contacts(${id})`, init)).status, 204);
    }
    await sandbox.add(
      'contact',
      Array.from({ length: ids.length / 2 }, () => ({ lastname: 'New' })),
    );
    const last = await followPages(`${app.api}/changes?since=${since}`, apply);
    await sandbox.control('DELETE', 'requests');
    await followPages(`${app.api}/changes?since=${last.since}`, (rows) => assert.deepEqual(rows, []));
    assert.equal((await sandbox.control('GET', 'requests')).requests.length, 1);
    return copy;
  };
  const smaller = await interleave(['200,000 rows'], { rounds: 1 }, async () => {
    let copy;
    const peak = await peakMemory('ours', sandbox, async (app) => (copy = await keepInStep(app)));
    await withApps(['ours'], sandbox, ({ ours }) =>
      followPages(ours.url('page'), (rows) => rows.forEach((row) => assert.deepEqual(copy.get(row.contactid), row))),
    );
    assert.equal(copy.size, ROWS);
    return peak;
  });
  return { ...smaller, ...(await peakOfAMillion('changes')) };
}
