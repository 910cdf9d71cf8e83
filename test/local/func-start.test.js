// What a plain `func start` finds in a fresh clone. The local host plays its part, with the settings that it would read.
import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { listenOnlyAt } from '../../local/process/core-tools.js';
import { ROOT } from '../support/processes.js';
import { startApp } from '../support/servers.js';
import { listen, originsIn, runCommand, temporaryFolder } from './command-line.js';

const SCRIPT = 'local/build/default-settings.mjs';
const read = (...path) => readFileSync(join(...path), 'utf8');

/** The local.settings.json that a clone has after installing. */
function settingsAfterInstall(existing) {
  const cwd = temporaryFolder(existing);
  cpSync(join(ROOT, 'local.settings.sample.json'), join(cwd, 'local.settings.sample.json'));
  execFileSync(process.execPath, [join(ROOT, SCRIPT)], { cwd, stdio: 'ignore' });
  return read(cwd, 'local.settings.json');
}

test.each(['prepare', 'sandbox:func'])('the %s script builds the app and writes the settings', (name) => {
  const steps = JSON.parse(read(ROOT, 'package.json')).scripts[name].split(' && ');
  expect(steps.slice(0, 2)).toEqual([expect.stringMatching(/build\.mjs( --prune)?$/), `node ${SCRIPT}`]);
});

test('the settings are plain text, name the language and keep func on loopback', () => {
  expect(JSON.parse(settingsAfterInstall())).toMatchObject({
    IsEncrypted: false,
    Values: { FUNCTIONS_WORKER_RUNTIME: 'node', ...listenOnlyAt('http://127.0.0.1:7071') },
  });
});

test("the user's own settings stay", () => {
  expect(settingsAfterInstall('mine')).toBe('mine');
});

test('with them alone, the app reads the sample that sandbox --sample seeded', async () => {
  const settings = settingsAfterInstall();
  const command = runCommand(['sandbox', '--sample'], {}, settings);
  const welcome = await command.ready();
  expect(welcome).toContain('holds the sample');
  expect(welcome).not.toContain('another address');

  const { Values } = JSON.parse(settings.replaceAll('http://127.0.0.1:7072', originsIn(welcome)[0]));
  const app = await startApp(undefined, Values, { host: 'local' });
  expect((await app.get('select')).body.value).toMatchObject([{ fullname: 'Yvonne McKay (sample)' }]);
  await app.stop();
  expect(command.child.exitCode).toBeNull();
});

test('sandbox --sample seeds the sandbox whatever DATAVERSE_URL names, and says that func would go there', async () => {
  const requests = [];
  const other = await listen((request, response) => response.end(String(requests.push(request.url))));
  const welcome = await runCommand(['sandbox', '--sample'], { DATAVERSE_URL: other.origin }).ready();
  expect(welcome).toMatch(/holds the sample.*DATAVERSE_URL names another address/s);
  expect(requests).toEqual([]);
});

test('Core Tools can read every local.settings.json in the docs', () => {
  const pages = readdirSync(join(ROOT, 'docs'), { recursive: true }).filter((name) => name.endsWith('.md'));
  const text = [read(ROOT, 'README.md'), ...pages.map((name) => read(ROOT, 'docs', name))].join('\n');
  const files = text.match(/(?<=```json\n)[^`]*"Values"[^`]*/g).map((json) => JSON.parse(json));
  // Without IsEncrypted, it tries to decrypt the values.
  for (const file of files)
    expect(file).toMatchObject({ IsEncrypted: false, Values: { FUNCTIONS_WORKER_RUNTIME: 'node' } });
});
