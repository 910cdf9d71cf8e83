import { connectTo, loadConnector, operations, outputOf } from '../flows/connector-player.js';
import { generate } from '../flows/generate-connector.js';
import { contactIdsOf, KEY, readDeployed, useKeyedApp } from '../flows/platform.js';
import { mismatches } from '../flows/schemas.js';
import { pollingTrigger, runWorkflow } from '../flows/workflow-player.js';
import { times } from '../support/data.js';
import { ROOT } from '../support/processes.js';
import { settingsFor, startApp } from '../support/servers.js';

const env = useKeyedApp();
const workflow = (name) => JSON.parse(readDeployed(`workflows/${name}.json`));
const given = (pageSize) => ({ appUrl: env.app.origin, functionKey: KEY, pageSize });
const summaryOf = (rows) => rows.map(({ change, contactid }) => `${change} ${contactid}`).sort();
const fail = () => env.sandbox.control('POST', 'faults', { kind: 'status', status: 403, match: 'contacts?' });

/** Adds three contacts and deletes one of them. Returns what a flow should be told. */
async function changeRows() {
  const [gone, ...kept] = await env.sandbox.add(
    'contact',
    times(3, () => ({ lastname: 'New' })),
  );
  await env.sandbox.webApi(`contacts(${gone})`, { method: 'DELETE' });
  return [`delete ${gone}`, ...kept.map((id) => `upsert ${id}`)].sort();
}

test('the scheduled sync copies every row, goes on after a failed run, and then reads only changes', async () => {
  let [blob, failsAt] = ['', 2];
  const send = async (url, init) => {
    if (url === 'blob') return { status: 200, text: init.method === 'PUT' ? (blob = init.body) : blob };
    if (failsAt-- === 0) await fail();
    return env.app.request(url, init);
  };
  const sync = () => runWorkflow(workflow('changes-scheduled'), { ...given(25), tokenUrl: 'blob' }, send);
  const runs = [await sync(), await sync()];
  expect(runs.map(({ failure }) => failure)).toEqual([expect.stringContaining('403'), undefined]);
  expect(contactIdsOf(runs.flatMap(({ composed }) => composed.flat()))).toEqual(env.contactIds);
  const expected = await changeRows();
  expect(summaryOf((await sync()).composed.flat())).toEqual(expected);
  expect(await sync()).toEqual({ composed: [[]] });
});

test('the HTTP trigger starts from now, runs once for each page, and loses nothing to a failed poll', async () => {
  const recur = pollingTrigger(workflow('changes-trigger'), given(2), env.app.request);
  expect([await recur(), await recur()]).toEqual([[], []]);
  const expected = await changeRows();
  await fail();
  expect(await recur()).toEqual([]);
  const runs = await recur();
  expect([runs.length, summaryOf(runs.flatMap(({ composed }) => composed.flat()))]).toEqual([2, expected]);
  expect(await recur()).toEqual([]);
});

async function expectTriggered(poll) {
  expect([await poll(), await poll()]).toEqual([undefined, undefined]);
  const expected = await changeRows();
  const bodies = [await poll(), await poll()];
  expect([summaryOf(bodies.flatMap(({ value }) => value)), await poll()]).toEqual([expected, undefined]);
  return bodies[0];
}

test("the connector's trigger keeps the token, and it and the action offer the columns", async () => {
  const { trigger, rowSchema, call } = connectTo(env.app);
  const asked = { table: 'contact', select: 'lastname', pageSize: 2 };
  expect(operations.WhenRowsChange).toMatchObject({ summary: 'When rows change', 'x-ms-trigger': 'single' });
  const bodies = {
    WhenRowsChange: await expectTriggered(trigger('WhenRowsChange', asked)),
    ListChanges: await call('ListChanges', asked),
  };
  for (const [id, body] of Object.entries(bodies)) {
    expect(Object.keys((await rowSchema(id, asked)).properties)).toEqual(Object.keys(body.value[0]));
    expect(mismatches(outputOf(id), body)).toEqual([]);
  }
});

test("a published one is a trigger too, on its function's key", async () => {
  const QUERIES_DIR = `${ROOT}/examples/queries`;
  const { files } = generate(['--query', 'contact-changes'], { ...settingsFor(env.sandbox), QUERIES_DIR });
  const app = await startApp(env.sandbox, { QUERIES_DIR, LOCAL_FUNCTION_KEYS: 'q-contact-changes=own' });
  const { trigger } = loadConnector((name) => files[name]).connectTo(app, 'older', 'own');
  await expectTriggered(trigger('Query_contact_0changesTrigger', { pageSize: 2 }));
  await app.stop();
});
