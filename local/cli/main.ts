#!/usr/bin/env node
import { parseArgs } from 'node:util';
import { describeFailure } from '../process/failure.js';
import { type CommandContext, demo, queries, sandbox, start, verify } from './commands.js';
import { Servers } from './servers.js';

const HELP = `Usage: dataverse-query-functions <command>

  start [--func]    Serve the app on PORT (7071). Unless DATAVERSE_URL names another address, also start
                    the sandbox and seed the sample. --func uses Azure Functions Core Tools as the host.
  sandbox [--sample]
                    Run the stand-in Dataverse alone on SANDBOX_PORT (7072). --sample seeds the sample.
  demo [--url <app> [--key <host key>]]
                    Seed the sample, print every scenario and clean up: locally, or on a deployed app.
  verify [--table <name>]... [--check <name>]...
                    Test what the app assumes against DATAVERSE_URL, or else the sandbox. It only reads.
  queries           Check each file in queries/ against DATAVERSE_URL, or else the sandbox.
  help              Show this text.

Settings come from the environment, then from local.settings.json in the current folder.`;

async function run([command = 'help', ...args]: string[], context: CommandContext): Promise<void> {
  if (command === 'help' || [command, ...args].some((word) => word === '--help' || word === '-h')) {
    return console.log(HELP);
  }
  switch (command) {
    case 'start':
      return start(context, parseArgs({ args, options: { func: { type: 'boolean' } } }).values);
    case 'sandbox':
      return sandbox(context, parseArgs({ args, options: { sample: { type: 'boolean' } } }).values);
    case 'demo':
      return demo(context, parseArgs({ args, options: { url: { type: 'string' }, key: { type: 'string' } } }).values);
    case 'verify': {
      const list = { type: 'string', multiple: true } as const;
      return verify(context, parseArgs({ args, options: { table: list, check: list } }).values);
    }
    case 'queries':
      parseArgs({ args });
      return queries(context);
    default:
      throw new Error(`Unknown command "${command}". The commands are start, sandbox, demo, verify, queries and help.`);
  }
}

const servers = new Servers();
const interruption = new AbortController();
// Not `once`: under npm, one Ctrl-C arrives both from the terminal and from npm.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => interruption.abort());
// A reader that leaves early, such as `head`, must not keep the demo from cleaning up.
process.stdout.on('error', () => interruption.abort());

try {
  await run(process.argv.slice(2), { servers, interrupted: interruption.signal });
} catch (error) {
  console.error(describeFailure(error));
  process.exitCode = 1;
} finally {
  await servers.stopAll();
}
