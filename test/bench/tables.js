// Workloads over a whole table.
import assert from 'node:assert/strict';
import { startSandbox } from '../support/servers.js';
import { downloadJson, followPages, peakMemory, withApps } from './contenders.js';
import { contentOf, interleave, timed } from './measure.js';

export const ROWS = 200_000;
export const MILLION = 5 * ROWS;

/** Runs `work` on a sandbox of its own. */
export async function withRows(rows, work) {
  const sandbox = await startSandbox({ SANDBOX_ROWS: rows }, []);
  await sandbox.configure({ protection: false });
  return work(sandbox).finally(sandbox.stop);
}

export async function count({ sandbox }) {
  await sandbox.control('PATCH', 'config', { latencyMs: 50 });
  return withApps(['ours', 'peer'], sandbox, ({ ours, peer }) => {
    const urls = {
      ours: ours.url('page', '&top=1&count=true'),
      peer: `${peer.api}/count?table=contacts&select=contactid`,
    };
    const answerOf = (reply) => (assert.equal(reply.count, ROWS), reply.count);
    return interleave(
      ['ours', 'peer'],
      { rounds: 5, warmups: 1 },
      (name) => timed(() => downloadJson(urls[name])),
      answerOf,
    );
  });
}

export async function split({ sandbox }) {
  await sandbox.control('PATCH', 'config', { latencyMs: 250 });
  return withApps(['ours', 'peer'], sandbox, ({ ours, peer }) => {
    const readers = {
      peer: async () => (await downloadJson(peer.url('all'))).value,
      ours: async () => {
        const pages = [];
        const { value: parts } = await downloadJson(ours.url('split', '&parts=4'));
        await Promise.all(parts.map(({ link }) => followPages(link, (rows) => pages.push(rows))));
        return pages.flat();
      },
    };
    return interleave(
      ['ours', 'peer'],
      { rounds: 5, warmups: 1 },
      (name) => timed(readers[name]),
      (rows) => contentOf(rows, ROWS),
    );
  });
}

function peakOfReading(endpoint, sandbox, expected) {
  return peakMemory('ours', sandbox, async (app) => {
    const ids = new Set();
    await followPages(app.url(endpoint), (rows) => rows.forEach(({ contactid }) => ids.add(contactid)));
    assert.equal(ids.size, expected);
  });
}

const peakOfAMillion = (endpoint) =>
  withRows(MILLION, (large) =>
    interleave(['1,000,000 rows'], { rounds: 3 }, () => peakOfReading(endpoint, large, MILLION)),
  );

export async function memory({ sandbox }) {
  const smaller = await interleave(['200,000 rows'], { rounds: 3 }, () => peakOfReading('page', sandbox, ROWS));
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
  const smaller = await interleave(['200,000 rows'], { rounds: 3 }, async () => {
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
