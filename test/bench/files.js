// Workloads of replies that hold every row.
import assert from 'node:assert/strict';
import { readWorkbook } from '../export/workbook.js';
import { download, withApps } from './contenders.js';
import { contentOf, interleave, timed } from './measure.js';
import { sandboxWith } from './sandboxes.js';

const ALL_ROWS = 50_000;
const PAGE_ROWS = 5_000;

export async function all() {
  const sandbox = await sandboxWith({ rows: ALL_ROWS, latencyMs: 250 });
  return withApps(['ours', 'peer'], sandbox, ({ ours, peer }) => {
    const urls = { ours: ours.url('page', '&all=true'), peer: peer.url('all') };
    return interleave(
      ['ours', 'peer'],
      { rounds: 3, warmups: 1 },
      (name) => timed(() => download(urls[name]), sandbox),
      (bytes) => contentOf(JSON.parse(bytes).value, ALL_ROWS),
    );
  });
}

/** The full names in a JSON page or in a workbook, which is a zip file and so starts with PK. */
function namesIn(bytes) {
  if (bytes.toString('latin1', 0, 2) !== 'PK') return JSON.parse(bytes).value.map(({ fullname }) => fullname);
  const [headings, ...lines] = readWorkbook(bytes)[0].rows;
  const column = headings.findIndex((heading) => /^full ?name$/i.test(heading));
  return lines.map((line) => line[column]);
}

export function workbook({ replay }) {
  const inputs = { JSON: '', workbook: '&format=xlsx', report: '&format=xlsx&report=true' };
  return withApps(['ours'], replay, ({ ours }) =>
    interleave(
      Object.keys(inputs),
      { rounds: 31, warmups: 5 },
      (name) => timed(() => download(ours.url('page', `&top=${PAGE_ROWS}${inputs[name]}`)), replay),
      (bytes) => {
        const names = namesIn(bytes);
        assert.equal(names.length, PAGE_ROWS);
        return names.join();
      },
    ),
  );
}
