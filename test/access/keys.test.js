import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { rowsOf, until, useServers } from '../support/harness.js';
import { cleanEnvironment, ROOT } from '../support/processes.js';
import { writeCursor } from './cursors.js';

const KEY = 'the+key/==';
const servers = useServers({
  sandboxEnv: { SANDBOX_ROWS: 3 },
  appEnv: { LOCAL_FUNCTION_KEY: KEY },
  // The token that the app asks for as it loads must not count as a call's.
  fill: ({ traffic }) => until(async () => (await traffic()).tokenRequests > 0),
});
const WITH_KEY = { headers: { 'x-functions-key': KEY } };

/** Loads the bundle as the Functions worker would, and prints what it registers. */
const LIST_TRIGGERS = `
  const Module = require('node:module');
  const original = Module.prototype.require;
  const triggers = [];
  const registerFunction = ({ name, bindings }) =>
    triggers.push({ ...Object.values(bindings).find(({ direction }) => direction === 'in'), name });
  const core = { setProgrammingModel() {}, registerHook() {}, log() {}, registerFunction };
  Module.prototype.require = function (id) { return id === '@azure/functions-core' ? core : original.call(this, id); };
  import('./' + require('./package.json').main).then(() => console.log(JSON.stringify(triggers)));`;

let triggers;
beforeAll(async () => {
  const options = { cwd: ROOT, env: cleanEnvironment() };
  const args = ['--input-type=commonjs', '--eval', LIST_TRIGGERS];
  triggers = JSON.parse((await promisify(execFile)(process.execPath, args, options)).stdout);
});

test("every function but console is registered with authLevel 'function'", () => {
  expect(triggers.map(({ name }) => name)).toEqual(servers.app.functions);
  expect(triggers.filter(({ authLevel }) => authLevel !== 'function')).toMatchObject([
    { name: 'console', authLevel: 'anonymous' },
  ]);
});

test('without the key, only console answers, and nothing reaches Dataverse', async () => {
  const answered = [];
  for (const { name, methods } of triggers) {
    for (const method of methods) {
      const { status } = await servers.app.request(`${name}?code=wrong`, { method });
      if (status !== 401) answered.push([method, name, status]);
    }
  }
  expect(answered).toEqual([['GET', 'console', 200]]);
  expect(await servers.traffic()).toMatchObject({ requests: [], tokenRequests: 0 });
});

test('a reply repeats the key only if it came in the URL', async () => {
  const byHeader = await servers.app.request('page?table=contact&pageSize=2', WITH_KEY);
  expect([...new URL(byHeader.body.nextLink).searchParams.keys()]).toEqual(['cursor']);
  const byUrl = await servers.app.get('page', { table: 'contact', pageSize: 2, code: KEY });
  expect(byUrl.body.cursor).toBe(byHeader.body.cursor);
  expect(rowsOf(await servers.app.request(byUrl.body.nextLink))).toHaveLength(1);
});

test("a cursor does not turn one function's key into another's", async () => {
  const cursor = writeCursor({ kind: 'odata', input: { table: 'contact' } });
  for (const endpoint of ['savedquery', 'userquery', 'aggregate', 'fetchxml']) {
    const { body } = await servers.app.request(`${endpoint}?cursor=${cursor}`, WITH_KEY);
    expect(body.error).toMatchObject({ code: 'invalid_cursor', message: 'The cursor belongs to another endpoint.' });
  }
});
