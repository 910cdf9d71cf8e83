// What needs no browser. test/browser/ works the page itself.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/processes.js';
import { startApp } from '../support/servers.js';

const SETTINGS = {
  LOCAL_FUNCTION_KEY: 'the-key',
  DATAVERSE_URL: 'http://127.0.0.1:1',
  DATAVERSE_TABLES: 'new_payroll',
};

let app, page;
beforeAll(async () => {
  app = await startApp(undefined, SETTINGS);
  page = await app.get('console');
});
afterAll(() => app?.stop());

test('the page needs no key, and tells nothing of the settings', async () => {
  expect([page.status, (await app.get('describe')).status]).toEqual([200, 401]);
  expect(Object.values(SETTINGS).filter((value) => page.text.includes(value))).toEqual([]);
});

test('it is HTML that is not stored, sniffed or named to another site', () => {
  expect(Object.fromEntries(page.headers)).toMatchObject({
    'content-type': 'text/html; charset=utf-8',
    'cache-control': 'no-store',
    'x-content-type-options': 'nosniff',
    'referrer-policy': 'no-referrer',
  });
  expect(page.headers.has('set-cookie')).toBe(false);
});

test('its policy allows its own script and style, calls to the app, and nothing else', () => {
  const hashOf = (element) => `'sha256-${createHash('sha256').update(element.exec(page.text)[1]).digest('base64')}'`;
  expect(page.headers.get('content-security-policy').split('; ')).toEqual([
    "default-src 'none'",
    `script-src ${hashOf(/<script type="module">(.*?)<\/script>/s)}`,
    `style-src ${hashOf(/<style>(.*?)<\/style>/s)}`,
    "connect-src 'self'",
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
    "trusted-types 'none'",
  ]);
});

test('it names no other file', () => {
  expect(page.text.match(/\b(?:src|href)="[^"]*"|@import|url\(/g)).toEqual(['href="data:,"']);
});

test('no file that a cold start loads holds the page', () => {
  const read = (name) => readFileSync(join(ROOT, 'dist/app', name), 'utf8');
  const loaded = new Set(['./index.js']);
  for (const name of loaded)
    for (const [, chunk] of read(name).matchAll(/(?:from|import) ?"(\.\/[^"]+)"/g)) loaded.add(chunk);
  expect(loaded.size).toBeGreaterThan(1);
  expect([...loaded].filter((name) => read(name).includes('Dataverse query console'))).toEqual([]);
  expect(page.text).toContain('Dataverse query console');
});
