import assert from 'node:assert/strict';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { Unzip, UnzipInflate } from 'fflate';
import { ROOT } from '../support/processes.js';
import { peakMemory, start, withApps, downloadJson } from './contenders.js';
import { interleave, timed } from './measure.js';
import { MILLION, ROWS, sandboxWith } from './sandboxes.js';

export const FORMATS = ['csv', 'jsonl', 'xlsx'];
const ASK_EVERY_MS = 200;

async function begin(app, format) {
  const { status, body, text } = await app.request(app.url('export', `&format=${format}`), { method: 'POST' });
  assert.equal(status, 202, text);
  return body.job;
}

async function waitFor(app, job, isReached = ({ status }) => status === 'done') {
  for (;;) {
    const { status, body, text } = await app.get('export', { job });
    assert.ok(status < 300, text);
    if (isReached(body)) return body;
    await sleep(ASK_EVERY_MS);
  }
}

/** Reads the file, checks that it has this many rows with as many keys, and removes it. */
async function expectRows(app, { job, url }, format, expected) {
  const { body } = await fetch(url);
  const ids = new Set();
  let rows = 0;
  const text = Readable.from(format === 'xlsx' ? unzipped(body) : body);
  for await (const line of createInterface(text)) {
    const [id] = /[\da-f]{8}-[\da-f-]{27}/.exec(line) ?? [];
    if (!id) continue;
    rows++;
    ids.add(id);
  }
  assert.deepEqual([rows, ids.size], [expected, expected]);
  await app.request(`export?job=${job}`, { method: 'DELETE' });
}

async function* unzipped(zip) {
  const ready = [];
  const reader = new Unzip((file) => {
    file.ondata = (error, bytes) => (assert.ifError(error), ready.push(Buffer.from(bytes)));
    file.start();
  });
  reader.register(UnzipInflate);
  for await (const chunk of zip) {
    reader.push(chunk);
    yield* ready.splice(0);
  }
}

/** The sandbox makes its pages on one thread, which bounds parts that are read side by side, so both are measured. */
export async function exportSpeed({ sandbox, replay, storage }) {
  await replay.delay(250);
  const replayed = await raceToFile(replay, storage, { warmups: 1 });
  await sandbox.configure({ latencyMs: 250 });
  const { ours, peer } = await raceToFile(sandbox, storage);
  const imported = await raceToFile(await sandboxWith({ history: 'one-time', latencyMs: 250 }), storage, {
    names: ['ours'],
  });
  return { ...replayed, 'ours, sandbox': ours, 'peer, sandbox': peer, 'ours, one-time': imported.ours };
}

function raceToFile(dataverse, storage, { names = ['ours', 'peer'], warmups } = {}) {
  // Only the storage, so that the queue is polled as host.json says.
  const envs = {
    ours: { EXPORT_STORAGE: storage.connectionString },
    peer: { BENCH_FILE: join(ROOT, 'dist', 'bench-peer.csv') },
  };
  const race = ({ ours, peer }) => {
    const RUNS = {
      peer: () => timed(async () => (await downloadJson(peer.url('file'))).rows, dataverse),
      async ours() {
        const { result, ...measured } = await timed(async () => waitFor(ours, await begin(ours, 'csv')), dataverse);
        await expectRows(ours, result, 'csv', ROWS);
        return { ...measured, result: result.rows };
      },
    };
    return interleave(
      names,
      { rounds: 3, warmups },
      (name) => RUNS[name](),
      (rows) => rows,
    );
  };
  return withApps(names, dataverse, race, envs);
}

export async function exportMemory({ storage }) {
  const figures = {};
  for (const rows of [ROWS, MILLION]) {
    const sandbox = await sandboxWith({ rows });
    for (const format of FORMATS) {
      const work = async (app) => expectRows(app, await waitFor(app, await begin(app, format)), format, rows);
      const run = () => peakMemory('ours', sandbox, work, storage.settings);
      Object.assign(figures, await interleave([`${format} ${rows.toLocaleString('en')}`], { rounds: 1 }, run));
    }
  }
  return figures;
}

export async function killed({ storage }) {
  const sandbox = await sandboxWith({ rows: MILLION });
  return interleave(['ours'], { rounds: 1 }, async () => {
    let app = await start('ours', sandbox, { env: storage.settings });
    const measured = await timed(async () => {
      const job = await begin(app, 'csv');
      assert.equal((await waitFor(app, job, ({ rows }) => rows > MILLION / 3)).status, 'running');
      await app.kill();
      app = await start('ours', sandbox, { env: storage.settings });
      return waitFor(app, job);
    }, sandbox);
    await expectRows(app, measured.result, 'csv', MILLION).finally(app.stop);
    return measured;
  });
}
