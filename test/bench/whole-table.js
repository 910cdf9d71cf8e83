// Workloads that count, total or read every row, on an even table and on imported ones.
import assert from 'node:assert/strict';
import { downloadJson, followPages, withApps } from './contenders.js';
import { contentOf, interleave, timed } from './measure.js';
import { ROWS, sandboxWith } from './sandboxes.js';

export const IMPORTED = ['one-time', 'burst'];

/** The plain peer takes no notice of dates or keys, and the expert none of keys, so neither runs on every table. */
const RIVALS = { even: ['expert', 'peer'], 'one-time': ['expert'], burst: ['expert'], clusters: [] };

/** Races the apps that have an entry in `work`. A figure is named for its app and, unless it is the even one, its table. */
async function onEachTable({ latencyMs, warmups }, work, answerOf) {
  const figures = {};
  for (const [history, rivals] of Object.entries(RIVALS)) {
    const sandbox = await sandboxWith({ history, latencyMs });
    const names = ['ours', ...rivals].filter((name) => name in work);
    const raced = await withApps(names, sandbox, async (apps) => {
      // Signs in, and reads the table's definition.
      await Promise.all(names.map((name) => downloadJson(apps[name].url('page', '&top=1'))));
      const run = (name) => timed(() => work[name](apps[name]), sandbox);
      return interleave(names, { rounds: 3, warmups }, run, answerOf);
    });
    for (const name of names) figures[history === 'even' ? name : `${name}, ${history}`] = raced[name];
  }
  return figures;
}

export function count() {
  const work = {
    ours: (app) => downloadJson(app.url('page', '&top=1&count=true')),
    expert: (app) => downloadJson(`${app.api}/count-by-ranges`),
    peer: (app) => downloadJson(`${app.api}/count?table=contacts&select=contactid`),
  };
  return onEachTable({ latencyMs: 50, warmups: 1 }, work, (reply) => assert.equal(reply.count, ROWS));
}

function total(measures, check) {
  const ours = async (app) => (await downloadJson(`${app.api}/aggregate?table=contacts&measures=${measures}`)).value[0];
  return onEachTable({ latencyMs: 250 }, { ours }, check);
}

export const sum = () =>
  total('count,sum(annualincome)', (row) => (assert.equal(row.count, ROWS), row.sum_annualincome));

// Three contacts in four have an address, and no two the same.
export const distinct = () => total('count(distinct emailaddress1) as n', ({ n }) => assert.equal(n, ROWS * 0.75));

export function split() {
  const work = {
    async ours(app) {
      const pages = [];
      const { value: parts } = await downloadJson(app.url('split', '&parts=4'));
      await Promise.all(parts.map(({ link }) => followPages(link, (rows) => pages.push(rows))));
      return pages.flat();
    },
    expert: async (app) => (await downloadJson(app.url('all-by-ranges'))).value,
    peer: async (app) => (await downloadJson(app.url('all'))).value,
  };
  return onEachTable({ latencyMs: 250 }, work, (rows) => contentOf(rows, ROWS));
}
