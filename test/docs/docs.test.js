import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { useExports } from '../export/exports.js';
import { ROOT } from '../support/processes.js';
import { readCurl } from './curl.js';

const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const read = (page) => readFileSync(join(ROOT, page), 'utf8');

/** Each curl command, with the JSON block that follows its fence if it is the fence's last. */
function examplesIn(page) {
  return [...read(page).matchAll(/```sh\n(.*?)\n *```(?:\s*```json\n(.*?)```)?/gs)].flatMap(([, script, json]) => {
    const commands = script
      .split(/\n(?= *(?:curl|npm|azd|az) )/)
      .map((command) => command.trim())
      .filter((command) => command.startsWith('curl '));
    return commands.map((command, index) => [
      page,
      command,
      json && index === commands.length - 1 ? JSON.parse(json) : undefined,
    ]);
  });
}

/** As much of `actual` as the example shows, where "..." stands for any text. */
function shownPart(actual, shown) {
  if (shown === '...' && typeof actual === 'string') return shown;
  if (typeof shown !== 'object' || shown === null || typeof actual !== 'object' || actual === null) return actual;
  if (Array.isArray(shown))
    return shown.length === 0 ? actual : shown.map((item, index) => shownPart(actual[index], item));
  return Object.fromEntries(Object.keys(shown).map((key) => [key, shownPart(actual[key], shown[key])]));
}

const servers = useExports({ appEnv: { QUERIES_DIR: join(ROOT, 'examples', 'queries') } });
/** From the example that signs in at the sandbox, for the one after it. */
let accessToken;

test.each(PAGES.flatMap(examplesIn))('%s: %s', async (_, command, shown) => {
  await servers.ok('seed');
  const { url, init } = readCurl(
    command.replace('<access_token>', accessToken).replaceAll('http://127.0.0.1:7072', servers.sandbox.origin),
  );
  const target = url.replace(/^(http:\/\/127\.0\.0\.1:7071|https:\/\/<app>\.azurewebsites\.net)/, servers.app.origin);
  expect([servers.app.origin, servers.sandbox.origin]).toContain(new URL(target).origin);
  const { status, body } = await servers.app.request(target, init);
  accessToken = body?.access_token ?? accessToken;
  expect(status < 300).toBe(!shown?.error);
  if (shown) expect(shownPart(body, shown)).toEqual(shown);
});

test.each(PAGES)('%s shows no request that is not run, and its links lead somewhere', (page) => {
  const text = read(page);
  expect(text.match(/^ *curl /gm) ?? []).toHaveLength(examplesIn(page).length);
  for (const [link, path, anchor] of text.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)) {
    const target = path ? join(dirname(page), path) : page;
    expect([link, existsSync(join(ROOT, target))]).toEqual([link, true]);
    const headings = anchor ? read(target).match(/(?<=^#+ ).*/gm) : [];
    if (anchor)
      expect(
        headings.map((heading) =>
          heading
            .toLowerCase()
            .replace(/[^\w -]/g, '')
            .replaceAll(' ', '-'),
        ),
      ).toContain(anchor);
  }
});
