// The workload of a long list of ids.
import { followPages, withApps } from './contenders.js';
import { contentOf, interleave, timed } from './measure.js';
import { sandboxWith } from './sandboxes.js';

const [TABLE_ROWS, IDS] = [50_000, 10_000];

export async function ids() {
  const sandbox = await sandboxWith({ rows: TABLE_ROWS });
  return withApps(['ours', 'peer'], sandbox, async ({ ours, peer }) => {
    const keys = [];
    await followPages(ours.url('page'), (rows) => keys.push(...rows.map(({ contactid }) => contactid)));
    const list = keys.filter((_, index) => index % (TABLE_ROWS / IDS) === 0);
    await sandbox.configure({ latencyMs: 250 });
    const calls = {
      ours: [ours.url('filter', '&all=true'), { filter: 'contactid in @list', params: { list } }],
      peer: [peer.url('among'), { list }],
    };
    const ask = async ([url, body]) => (await fetch(url, { method: 'POST', body: JSON.stringify(body) })).text();
    return interleave(
      ['ours', 'peer'],
      { rounds: 3, warmups: 1 },
      (name) => timed(() => ask(calls[name]), sandbox),
      (text) => contentOf(JSON.parse(text).value, IDS),
    );
  });
}
