// Azure Functions Core Tools, wrapped so that it starts, reports and stops as the local host does.
import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { findCoreTools, listenOnlyAt } from './core-tools.js';
import { explainListenFailure } from './failure.js';
import { freePort } from './free-port.js';
import { LOOPBACK, readHostPort } from './local-settings.js';
import { runServer } from './run-server.js';

const POLL_MS = 250;
const IS_WINDOWS = process.platform === 'win32';

await runServer('Core Tools', async () => {
  for (const name of ['LOCAL_FUNCTION_KEY', 'LOCAL_FUNCTION_KEYS'])
    if (process.env[name]) throw new Error(`${name} works with the local host only.`);
  const [command, ...args] = findCoreTools(process.env);
  const wanted = readHostPort(process.env);
  const port = await freePort(wanted).catch((error: unknown) => {
    throw explainListenFailure(error, 'PORT', wanted);
  });
  const origin = `http://${LOOPBACK}:${port}`;
  const cwd = stage(resolve(process.argv[2] ?? '.'));
  const func = spawn(command, [...args, 'start', '--port', String(port)], {
    cwd,
    env: { languageWorkers__node__arguments: process.execArgv.join(' '), ...process.env, ...listenOnlyAt(origin) },
    stdio: ['ignore', 'inherit', 'inherit'],
    // A process group of its own, so that its language worker can be ended with it.
    detached: !IS_WINDOWS,
  });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit());
  process.once('exit', () => {
    killTree(func);
    rmSync(cwd, { recursive: true, force: true, maxRetries: 5 });
  });
  await once(func, 'spawn');

  while (func.exitCode === null && func.signalCode === null) {
    const functions = await listFunctions(origin).catch(() => undefined);
    if (functions) {
      func.once('exit', () => process.exit(1));
      return { origin, functions };
    }
    await sleep(POLL_MS);
  }
  throw new Error('Core Tools did not start. If its download is blocked, use the local host: npm start.');
});

/** Copies the app, because in the project's folder Core Tools would add the values of local.settings.json. */
function stage(project: string): string {
  const folder = mkdtempSync(join(tmpdir(), 'core-tools-'));
  for (const path of ['host.json', 'package.json', join('dist', 'app')]) {
    cpSync(join(project, path), join(folder, path), { recursive: true });
  }
  const settings = { IsEncrypted: false, Values: { FUNCTIONS_WORKER_RUNTIME: 'node' } };
  writeFileSync(join(folder, 'local.settings.json'), JSON.stringify(settings));
  return folder;
}

async function listFunctions(origin: string): Promise<string[] | undefined> {
  const { state } = (await (await fetch(`${origin}/admin/host/status`)).json()) as { state: string };
  if (state !== 'Running') return undefined;
  const functions = (await (await fetch(`${origin}/admin/functions`)).json()) as { name: string }[];
  return functions.map(({ name }) => name);
}

function killTree({ pid }: ChildProcess): void {
  if (pid === undefined) return;
  try {
    if (IS_WINDOWS) spawnSync('taskkill', ['/pid', String(pid), '/t', '/f']);
    else process.kill(-pid, 'SIGKILL');
  } catch {
    // It has already ended.
  }
}
