import { readFileSync } from 'node:fs';
import { until, useServers } from '../support/harness.js';
import { startApp } from '../support/servers.js';

const servers = useServers({ fill: ({ add }) => add('contact', [{ lastname: 'Ada' }]) });

/** A function from each part that only files, reports and `all` need. The bundle keeps their names. */
const LATE = [
  'answerAll',
  'fileBody',
  'csvWriter',
  'htmlWriter',
  'sheetWriter',
  'packWorkbook',
  'reportOf',
  'headingsOf',
  'cellsOfLayout',
];

const moduleOf = (code) => `data:text/javascript,${encodeURIComponent(code)}`;
const HOOK = `import { writeSync } from 'node:fs';
  export const load = (url, context, next) => (writeSync(2, 'loads ' + url + '\\n'), next(url, context));`;
const LOG_LOADS = `import { register } from 'node:module'; register(${JSON.stringify(moduleOf(HOOK))});`;

test('a plain query loads no code for files, reports or all', async () => {
  const app = await startApp(servers.sandbox, {}, { host: 'local', nodeArgs: ['--import', moduleOf(LOG_LOADS)] });
  const loaded = () => {
    const code = (app.log().match(/(?<=^loads )file:.*\/dist\/app\/.*/gm) ?? []).map((url) =>
      readFileSync(new URL(url), 'utf8'),
    );
    return LATE.filter((name) => code.some((text) => text.includes(`function ${name}(`)));
  };
  try {
    expect((await app.get('page', 'table=contact')).body.value).toHaveLength(1);
    await until(() => app.log().includes('"requestId"'));
    expect(loaded()).toEqual([]);
    expect((await app.get('page', 'table=contact&format=xlsx&report=true')).status).toBe(200);
    await until(() => loaded().length === LATE.length);
  } finally {
    await app.stop();
  }
});
