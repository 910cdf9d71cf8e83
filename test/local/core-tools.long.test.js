// Covers the wrapper round Core Tools. For the real thing, run the whole suite with TEST_HOST=func.
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { refuseOpenCoreTools } from '../../local/process/core-tools.js';
import { listen, originsIn, runCommand, testOnPosix } from './command-line.js';

const FUNC_PATH = fileURLToPath(new URL('fake-func.js', import.meta.url));

const BEFORE_LOOPBACK = { FUNC_PATH, FAKE_FUNC_VERSION: '4.13.2' };

async function startAndStop(env) {
  const command = runCommand(['start', '--func'], env);
  await command.ready();
  command.pressCtrlC();
  return command.finished;
}

testOnPosix('start --func runs func on a copy of the app, and ends it on Ctrl-C', async () => {
  const command = runCommand(['start', '--func'], { FUNC_PATH });
  const welcome = await command.ready();
  const [app, sandbox] = originsIn(welcome);
  expect(welcome).toContain(`${app}/api/console`);

  const { folder, files, settings, dataverseUrl } = await (await fetch(`${app}/api/started-in`)).json();
  expect(files).toEqual(expect.arrayContaining(['host.json', 'package.json', 'dist/app/index.js']));
  expect([settings, dataverseUrl]).toEqual([{ FUNCTIONS_WORKER_RUNTIME: 'node' }, sandbox]);

  command.pressCtrlC();
  expect(await command.finished).toMatchObject({ status: 0, stderr: '' });
  await expect(fetch(app)).rejects.toThrow('fetch failed');
  expect(existsSync(folder)).toBe(false);
});

test('start --func says so when func exits', async () => {
  // Node finds no script named "start", and exits as a failed download does.
  const { status, stderr } = await runCommand(['start', '--func'], { FUNC_PATH: process.execPath }).finished;
  expect([status, stderr]).toEqual([1, expect.stringContaining('Core Tools did not start.')]);
});

testOnPosix('on the sandbox an earlier Core Tools starts, told to listen on loopback at PORT', async () => {
  const command = runCommand(['start', '--func'], {
    ...BEFORE_LOOPBACK,
    Kestrel__Endpoints__Loopback__Url: 'http://127.0.0.1:1',
  });
  const [app] = originsIn(await command.ready());
  expect(await (await fetch(`${app}/api/started-in`)).json()).toMatchObject({ kestrelUrl: app });
});

describe('with another environment behind it', () => {
  let environment;
  beforeEach(async () => {
    environment = { DATAVERSE_URL: (await listen()).origin, DATAVERSE_AUTH: 'azure-cli' };
  });

  testOnPosix.each([
    ['4.13.2', BEFORE_LOOPBACK],
    ['4.9.0', { FUNC_PATH, FAKE_FUNC_VERSION: '4.9.0' }],
    ['4.0.7317', { FUNC_PATH, FAKE_FUNC_VERSION: '4.0.7317', FUNC_ALLOW_NETWORK: 'false' }],
    ['of unknown version', { FUNC_PATH, FAKE_FUNC_VERSION: 'unknown' }],
  ])('Core Tools %s is refused in one line', async (version, env) => {
    const { status, stdout, stderr } = await runCommand(['start', '--func'], { ...environment, ...env }).finished;
    expect([status, stdout]).toEqual([1, '']);
    expect(stderr).toMatch(new RegExp(`^Core Tools ${version}.* FUNC_ALLOW_NETWORK=true\\.\n$`));
  });

  test("so is the project's own Core Tools, or else it is not installed", () => {
    expect(() => refuseOpenCoreTools({})).toThrow(/^Core Tools (4\.13\.2 may listen|is not installed)/);
  });

  testOnPosix('FUNC_ALLOW_NETWORK starts it all the same', async () => {
    const env = { ...environment, ...BEFORE_LOOPBACK, FUNC_ALLOW_NETWORK: 'true' };
    expect(await startAndStop(env)).toMatchObject({ status: 0, stderr: '' });
  });

  testOnPosix.each(['4.14.0', '4.100.1', '5.0.0-preview.1'])('%s listens on loopback, and starts', async (version) => {
    const env = { ...environment, FUNC_PATH, FAKE_FUNC_VERSION: version };
    expect(await startAndStop(env)).toMatchObject({ status: 0, stderr: '' });
  });
});
