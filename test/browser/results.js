import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { KEY } from '../flows/platform.js';
import { mismatches } from '../flows/schemas.js';
import { runWorkflow } from '../flows/workflow-player.js';
import { cleanEnvironment } from '../support/processes.js';

const namesOf = ({ value }) => value.map(({ fullname }) => fullname);

export function results(env) {
  test('pages turn both ways, and each shows what was sent for it', async () => {
    const { named, field, press, tab, column, summary } = await env.open();
    const all = namesOf(await env.post('page', { scenario: 'pages', pageSize: 10 }));
    await field('Example').selectOption('pages');
    await press('Run');
    expect([await summary(), await column('fullname')]).toEqual(['Contact · Rows 1–4 of 10', all.slice(0, 4)]);
    expect((await column('annualincome'))[0]).toMatch(/^\$45,000\.00\s+45000$/);
    await press('Next');
    await press('Next');
    expect([await summary(), await column('fullname')]).toEqual(['Contact · Rows 9–10 of 10', all.slice(8)]);
    expect(await named('button', 'Next').isDisabled()).toBe(true);
    await press('Previous');
    expect(await column('fullname')).toEqual(all.slice(4, 8));

    const sent = () => named('region', 'Requests').innerText();
    await tab('Code', 'Sent to Dataverse');
    expect(await sent()).toContain('$skiptoken=');
    await press('Previous');
    expect(await sent()).toContain(`GET ${env.sandbox.origin}/api/data/v9.2/contacts\n`);
  });

  test('a long page is drawn in parts, with children beneath their row', async () => {
    const { page, run, press, column } = await env.open();
    await run({ Table: 'contact', 'Related rows': 'Contact_Tasks' });
    expect(await column('fullname')).toHaveLength(200);
    const all = namesOf(await env.post('page', { table: 'contact', expand: 'Contact_Tasks' }));
    await press(`Show more (${all.length - 200} rows left)`);
    expect(await column('fullname')).toEqual(all);
    expect(await page.locator('.children:has(table)').first().innerText()).toMatch(/^Contact_Tasks · 3 rows.*Task 1/s);
  });

  test('a warning stands above the rows, and an error marks its place until the text changes', async () => {
    const { page, run, text, problem } = await env.open();
    await run({ Table: 'contact', Filter: "jobtitle ne ''" });
    const [warning, rows] = await Promise.all(['note', 'table'].map((role) => page.getByRole(role).boundingBox()));
    expect(warning.y).toBeLessThan(rows.y);

    const marked = (label) => text(label).locator('..').locator('mark').textContent();
    await run({ Filter: "jobtitle eq 'a' and annualincome gt 'lots'" });
    expect([await marked('Filter'), await page.getByRole('table').count()]).toEqual(["'lots'", 0]);
    await run({ Filter: '', Columns: 'jobtitle,fulname' });
    expect(await problem()).toMatch(/'fulname'.*Did you mean 'fullname'.*400 unknown_column/s);
    expect(await marked('Columns')).toBe('fulname');
    await text('Columns').fill('fullname');
    expect(await page.locator('mark').count()).toBe(0);
  });

  test('a total by groups is also a chart, to scale', async () => {
    const { page, tab, pick, press, field } = await env.open({ fragment: '#page?table=contact' });
    await tab('Totals');
    await pick('Add a total', 'average annual');
    await pick('Add a group', 'marital');
    await pick('Add a sort', 'number of rows');
    await press('Run');
    await field('Total to chart').selectOption('Number of rows');
    const inputs = { table: 'contact', measures: 'count', groupBy: 'familystatuscode', orderBy: 'count' };
    const { value } = await env.post('aggregate', inputs);
    const bars = await page
      .locator('figure li')
      .evaluateAll((items) =>
        items.map(({ children: [label, track] }) => [
          label.textContent,
          track.firstChild.offsetWidth / track.offsetWidth,
        ]),
      );
    const most = value.at(-1).count;
    expect(bars).toEqual(
      value.map((row) => [row.familystatuscode_formatted ?? '(empty)', expect.closeTo(row.count / most, 1)]),
    );
  });

  test('a slow query gives way to the next one', async () => {
    const { page, run, summary } = await env.open({ fragment: '#page?table=contact' });
    await page.route('**/api/page', () => undefined, { times: 1 });
    await Promise.all([page.waitForRequest('**/api/page'), page.keyboard.press('Control+Enter')]);
    expect(await summary()).toBe('Running…');
    const isPage = (request) => request.url() === `${env.app.api}/page`;
    await Promise.all([page.waitForEvent('requestfailed', isPage), run({ Filter: "firstname eq 'Robert'" })]);
    expect(await summary()).toBe('Contact · 1 row');
  });

  test('the copied curl, Logic App action and schema work as they are, and hold no key', async () => {
    const subjects = ['@home', `O'Dell @{x} $HOME "\\"`];
    const tasks = subjects.map((subject) => ({ subject }));
    await env.sandbox.add('task', tasks);
    const { run, tab, copy } = await env.open({ fragment: '#page?table=task&select=subject,description&pageSize=1' });
    await run({ Filter: 'subject in @wanted', Parameters: subjects.map((subject) => `wanted=${subject}`).join('\n') });
    const copyFrom = (outer, name) => tab(outer, name).then(() => copy(name));
    const command = await copyFrom('Code', 'curl');
    const action = await copyFrom('Use in a flow', 'Logic App');
    const schema = await copyFrom('Use in a flow', 'Parse JSON');
    expect(command + action + schema).not.toContain(KEY);

    const shell = { env: cleanEnvironment({ FUNCTION_KEY: KEY }) };
    const first = JSON.parse((await promisify(execFile)('sh', ['-c', command], shell)).stdout);
    const rest = await env.post('page', { cursor: first.cursor });
    expect([...first.value, ...rest.value].map(({ subject }) => subject).sort()).toEqual(subjects);

    const actions = {
      Read: { ...JSON.parse(action), runAfter: {} },
      Use: { type: 'Compose', inputs: "@body('Read')", runAfter: { Read: ['Succeeded'] } },
    };
    const definition = { parameters: { functionKey: { defaultValue: KEY } }, actions };
    const { failure, composed } = await runWorkflow({ definition }, {}, env.app.request);
    expect([failure, composed]).toEqual([undefined, [{ value: [...first.value, ...rest.value] }]]);

    expect(mismatches(JSON.parse(schema), composed[0])).toEqual([]);
    expect(mismatches(JSON.parse(schema), { value: [{ ...first.value[0], subject: 1 }] })).not.toEqual([]);
  });
}
