#!/usr/bin/env node
// Stands in for `func start --port N`: it answers the two admin calls, and shows where it was started.
// Whichever version it claims to be, it listens on loopback alone.
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';

if (process.argv.includes('--version')) {
  console.log(process.env.FAKE_FUNC_VERSION ?? '4.14.0');
  process.exit();
}

const replies = {
  '/admin/host/status': { state: 'Running' },
  '/admin/functions': [{ name: 'console' }],
  '/api/started-in': {
    folder: process.cwd(),
    files: readdirSync('.', { recursive: true }),
    settings: JSON.parse(readFileSync('local.settings.json', 'utf8')).Values,
    kestrelUrl: process.env.Kestrel__Endpoints__Loopback__Url,
    dataverseUrl: process.env.DATAVERSE_URL,
  },
};

createServer((request, response) => response.end(JSON.stringify(replies[request.url] ?? {}))).listen(
  Number(process.argv.at(-1)),
  '127.0.0.1',
);
