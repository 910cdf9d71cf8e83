import { once } from 'node:events';
import { describeFailure } from '../process/failure.js';
import { type Environment, readSandboxServer } from '../process/local-settings.js';
import type { VerifyOptions } from '../verify/verify.js';
import { AppClient } from './app-client.js';
import { runDemo } from './demo.js';
import { mergeSettings, pointAtSandbox, refuseSandboxSignIn, sandboxConnection, usesSandbox } from './environment.js';
import { type LaunchedApp, launchApp } from './launch-app.js';
import { runVerify } from './run-verify.js';
import type { Servers } from './servers.js';
import { readSettingsFile } from './settings-file.js';

export interface CommandContext {
  servers: Servers;
  /** Aborts on Ctrl-C. */
  interrupted: AbortSignal;
}

const SAMPLE_REQUESTS = [
  'select',
  'filter?table=contact&select=fullname,annualincome&filter=annualincome%20gt%2080000',
  'expand?scenario=multiple',
  'page?table=contact&pageSize=4&count=true',
  'savedquery?name=Active%20Accounts',
];
const REQUESTS_WITHOUT_SAMPLE = ['health', 'select?table=account&top=3'];
const ROWS_TO_VERIFY = '200';

export function start(context: CommandContext, { func = false }: { func?: boolean }): Promise<void> {
  return serveUntilInterrupted(context, async () => {
    const env = loadEnvironment();
    const app = await launchApp(context.servers, env, { host: func ? 'func' : 'host' });
    const isSeeded = app.sandboxOrigin !== undefined && (await seed(app, env));
    return welcome(app, env, isSeeded);
  });
}

export function sandbox(context: CommandContext, { sample = false }: { sample?: boolean }): Promise<void> {
  return serveUntilInterrupted(context, async () => {
    const env = loadEnvironment();
    readSandboxServer(env);
    const { origin } = await context.servers.start('sandbox', env);
    // The sample is the app's, so it takes an app to seed it.
    const appEnv = { ...pointAtSandbox(env, origin), PORT: '0' };
    const isSeeded = sample && (await context.servers.borrow('host', appEnv, (app) => seed(app, env)));
    return describeSandbox(origin, env, isSeeded);
  });
}

export async function demo(context: CommandContext, { url, key }: { url?: string; key?: string }): Promise<void> {
  if (url !== undefined) return runDemo(new AppClient(url, key), context.interrupted);
  if (key !== undefined) throw new Error('--key goes with --url.');
  const env = loadEnvironment();
  const { origin } = await launchApp(context.servers, env, { unattended: true });
  await runDemo(new AppClient(origin, env.LOCAL_FUNCTION_KEY), context.interrupted);
}

export async function verify({ servers, interrupted }: CommandContext, options: VerifyOptions): Promise<void> {
  let env = loadEnvironment();
  if (usesSandbox(env)) {
    readSandboxServer(env);
    const sandboxEnv = { ...env, SANDBOX_PORT: '0', SANDBOX_ROWS: env.SANDBOX_ROWS || ROWS_TO_VERIFY };
    env = pointAtSandbox(env, (await servers.start('sandbox', sandboxEnv)).origin);
    // The sample is seeded whichever tables the checks may read.
    const appEnv = { ...env, PORT: '0', DATAVERSE_TABLES: undefined };
    const isSeeded = await servers.borrow('host', appEnv, (app) => seed(app, env));
    console.log(
      `DATAVERSE_URL names no real environment, so this checks the sandbox, with ${isSeeded ? 'the sample and ' : ''}generated contacts.`,
    );
  } else {
    refuseSandboxSignIn(env);
  }
  if (!(await runVerify(env, options, interrupted))) process.exitCode = 1;
}

function loadEnvironment(): Environment {
  return mergeSettings(readSettingsFile(process.cwd()), process.env);
}

/** Prints what `launch` returns, then waits. Ctrl-C is a normal end, also during the launch; a server's exit is not. */
async function serveUntilInterrupted(context: CommandContext, launch: () => Promise<string[]>): Promise<void> {
  const { servers, interrupted } = context;
  const serve = async (): Promise<void> => {
    console.log([...(await launch()), '', 'Press Ctrl-C to stop.'].join('\n'));
    if (!servers.ended.aborted) await once(servers.ended, 'abort');
    servers.ended.throwIfAborted();
  };
  await Promise.race([serve(), once(interrupted, 'abort')]);
}

/** The app is still useful without the sample, as when a setting has turned it off. */
async function seed({ origin }: LaunchedApp, env: Environment): Promise<boolean> {
  try {
    await new AppClient(origin, env.LOCAL_FUNCTION_KEY).post('seed');
    return true;
  } catch (error) {
    console.error(`The sample was not seeded. ${describeFailure(error)}`);
    return false;
  }
}

function describeSandbox(origin: string, env: Environment, isSeeded: boolean): string[] {
  const server = readSandboxServer(env);
  const connection = sandboxConnection(env, origin);
  return [
    `The sandbox is running at ${origin}${isSeeded ? ' and holds the sample' : ''}`,
    `Its Web API is at ${connection.DATAVERSE_URL}/api/data/v${server === 'online' ? '9.2' : server}/`,
    '',
    'An app reaches it with these settings:',
    ...Object.entries(connection).flatMap(([name, value]) => (value ? [`  ${name}=${value}`] : [])),
    ...(usesSandbox(env)
      ? []
      : ['', 'Your DATAVERSE_URL names another address, so func start would not use this sandbox.']),
  ];
}

function welcome({ origin, sandboxOrigin, functions }: LaunchedApp, env: Environment, isSeeded: boolean): string[] {
  const source = sandboxOrigin ? `the sandbox at ${sandboxOrigin}` : env.DATAVERSE_URL;
  return [
    '',
    `The app is running at ${origin}/api`,
    `It queries ${source}${isSeeded ? ', which holds the sample' : ''}`,
    '',
    'Try these in a browser or with curl:',
    ...(isSeeded ? SAMPLE_REQUESTS : REQUESTS_WITHOUT_SAMPLE).map((request) => `  ${origin}/api/${request}`),
    ...(functions?.includes('console') ? ['', `Or build a query in the console: ${origin}/api/console`] : []),
  ];
}
