import { createHash } from 'node:crypto';
import { readWorkbook } from '../export/workbook.js';
import { readHtml } from '../reports/read.js';
import { contactIdsOf, KEY, readDeployed, sendAsFlow, useKeyedApp } from './platform.js';
import { runWorkflow } from './workflow-player.js';

const env = useKeyedApp();

const PAGE_SIZE = 15;
const EXAMPLES = ['read-view.json', 'loop-on-cursor.json', 'split-in-parallel.json'];

/** `edit` lowers one of the file's limits, so that a few rows reach it. */
async function play(file, parameters = {}, { edit = (text) => text, beforeRequest } = {}) {
  const exchanges = [];
  const send = async (url, init) => {
    expect(new URL(url).origin).toBe(env.app.origin);
    await beforeRequest?.(exchanges.length);
    const reply = await env.app.request(url, init);
    exchanges.push({ method: init?.method ?? 'GET', ...reply });
    return reply;
  };
  const workflow = JSON.parse(edit(readDeployed(`workflows/${file}`)));
  const given = { appUrl: env.app.origin, functionKey: KEY, pageSize: PAGE_SIZE, ...parameters };
  const { failure, composed } = await runWorkflow(workflow, given, send);
  return { failure, batches: composed, ids: contactIdsOf(composed.flat()), exchanges };
}

describe.each(EXAMPLES)('%s', (file) => {
  test('reads every row once, over several pages', async () => {
    const { failure, ids, exchanges } = await play(file);
    expect([failure, ids]).toEqual([undefined, env.contactIds]);
    expect(exchanges.length).toBeGreaterThanOrEqual(ids.length / PAGE_SIZE);
  });

  test('fails at once with a wrong key', async () => {
    const { failure, exchanges } = await play(file, { functionKey: 'wrong' });
    expect([failure, exchanges.length]).toEqual([expect.stringContaining('401'), 1]);
  });
});

test('the view is read with one POST, then GETs', async () => {
  const [first, ...later] = (await play('read-view.json')).exchanges.map(({ method }) => method);
  expect([first, new Set(later)]).toEqual(['POST', new Set(['GET'])]);
});

test.each([
  ['read-view.json', 'reached its threshold'],
  ['split-in-parallel.json', 'isUnderThreshold'],
])('%s fails when pagination stops at its threshold', async (file, message) => {
  const { failure, ids } = await play(file, {}, { edit: (text) => text.replaceAll('100000', PAGE_SIZE) });
  expect([failure, ids]).toEqual([expect.stringContaining(message), []]);
});

test('each part is read on its own', async () => {
  expect((await play('split-in-parallel.json', { parts: 6 })).batches).toHaveLength(6);
});

describe('mail-a-report.json', () => {
  const mail = (functionKey) => {
    const given = { appUrl: env.app.origin, functionKey, $connections: { office365: { connectionId: 'outlook' } } };
    return runWorkflow(JSON.parse(readDeployed('workflows/mail-a-report.json')), given, sendAsFlow);
  };

  test('sends the same rows as a table and as a workbook', async () => {
    const { failure, composed } = await mail(KEY);
    expect([failure, composed.length]).toEqual([undefined, 1]);
    const {
      Body,
      Attachments: [{ Name, ContentBytes }],
    } = composed[0].body;
    const { value: open } = (await env.sandbox.webApi('tasks?$select=subject&$filter=statecode eq 0')).body;
    expect([Name, open.length > 0]).toEqual(['Open tasks.xlsx', true]);
    for (const [headings, ...lines] of [readHtml(Body), readWorkbook(Buffer.from(ContentBytes, 'base64'))[0].rows]) {
      expect(headings).toEqual(['Subject', 'Regarding', 'Owner', 'Due Date']);
      expect(lines.map(([subject]) => subject).sort()).toEqual(open.map(({ subject }) => subject).sort());
    }
  });

  test('sends nothing when a call fails', async () => {
    expect(await mail('wrong')).toEqual({ failure: expect.stringContaining('401'), composed: [] });
  });
});

describe('the loop on cursor', () => {
  test('reads a query that is too long for a link', async () => {
    const names = Array.from({ length: 150 }, (_, n) => createHash('sha256').update(`${n}`).digest('hex'));
    const values = names.map((name) => `<value>${name}</value>`).join('');
    const fetchXml = `<fetch><entity name="contact"><attribute name="fullname" /><filter>
      <condition attribute="fullname" operator="not-in">${values}</condition></filter></entity></fetch>`;
    const { failure, ids, exchanges } = await play('loop-on-cursor.json', { fetchXml });
    expect(exchanges[0].body.cursor.length).toBeGreaterThan(4096);
    expect([failure, ids]).toEqual([undefined, env.contactIds]);
  });

  test('fails when its limit ends it early, but not when the last page just fits', async () => {
    const withLimit = (count) =>
      play('loop-on-cursor.json', {}, { edit: (text) => text.replace('"count": 5000', `"count": ${count}`) });
    const pages = Math.ceil(env.contactIds.length / PAGE_SIZE);
    expect((await withLimit(pages - 1)).failure).toContain('reached its limit');
    expect(await withLimit(pages)).toMatchObject({ failure: undefined, ids: env.contactIds });
  });

  test('stops and fails at a page that fails', async () => {
    const fault = { kind: 'status', status: 403, match: 'fetchXml' };
    const beforeRequest = (sent) => sent === 2 && env.sandbox.control('POST', 'faults', fault);
    const { failure, exchanges } = await play('loop-on-cursor.json', {}, { beforeRequest });
    expect([failure, exchanges.length]).toEqual([expect.stringContaining('403'), 3]);
  });
});
