import { KEY } from '../flows/platform.js';
import { startServer } from '../support/harness.js';

const BY_HUNDREDS = '#page?table=contact&select=fullname,address1_composite&pageSize=100&count=true';

export function downloads(env) {
  const wholeCsv = async (body) =>
    (await env.app.request('page', { method: 'POST', headers: { 'x-functions-key': KEY }, body })).text;

  test('without export, the pages make one CSV file, whether or not their cursor fits in a header', async () => {
    await env.sandbox.add('contact', [{ lastname: 'Lines', address1_line1: '"Two"', address1_city: 'Lines' }]);
    const { page, field, press, save } = await env.open({ fragment: BY_HUNDREDS });
    await press('Run');
    expect(await field('Format').locator('option:disabled').first().textContent()).toBe('Excel (needs export)');
    async function withoutCursor(route) {
      const response = await route.fetch();
      const { 'x-cursor': _cursor, ...headers } = response.headers();
      await route.fulfill({ response, headers });
    }
    await page.route('**/api/page', withoutCursor, { times: 1 });
    const { name, bytes } = await save('Download');
    const inputs = { table: 'contact', select: 'fullname,address1_composite' };
    expect([name, bytes.toString()]).toEqual(['contact.csv', await wholeCsv({ ...inputs, format: 'csv' })]);
    await page.getByText(`Downloaded ${(await env.post('page', inputs)).value.length} rows.`).waitFor();
  });

  test('one that is cancelled or fails part of the way saves nothing', async () => {
    const { page, press } = await env.open({ fragment: BY_HUNDREDS });
    await press('Run');
    const files = [];
    page.on('download', (file) => files.push(file));
    let onLaterPage = () => undefined;
    await page.route('**/api/page', (route) =>
      route.request().postDataJSON().cursor ? onLaterPage(route) : route.continue(),
    );
    await press('Download');
    await page.getByText('Downloading… 100 rows').waitFor();
    expect(await page.getByRole('progressbar').evaluate(({ value }) => value)).toBeCloseTo(0.38, 1);
    await press('Cancel');
    await page.getByText('Cancelled.').waitFor();

    onLaterPage = (route) => route.abort();
    await press('Download');
    expect([await page.getByRole('alert').innerText(), files]).toEqual([expect.stringContaining('did not answer'), []]);
  });

  test('with export, a job is started and followed, and then its file is saved or it is stopped', async () => {
    const storage = await startServer((_request, response) =>
      response.setHeader('content-disposition', 'attachment; filename="contact.xlsx"').end('cells'),
    );
    const { page, faults, field, press, save, signIn } = await env.open({ signedIn: false, fragment: BY_HUNDREDS });
    const calls = [];
    let state = { status: 200, json: { status: 'done', rows: 260, url: `${storage.origin}/file` } };
    await page.route('**/api/export*', (route) => {
      const [method, { search }] = [route.request().method(), new URL(route.request().url())];
      if (method === 'GET' && !search)
        return route.fulfill({ status: 400, json: { error: { code: 'invalid_input', message: 'No job.' } } });
      calls.push([method + search, route.request().postDataJSON()]);
      const started = { status: 202, headers: { location: 'https://gateway.example/export?job=1' }, json: {} };
      return route.fulfill({ POST: started, GET: state, DELETE: { json: {} } }[method]);
    });
    await signIn();
    await press('Run');
    const { name, bytes } = await save('Download').finally(storage.stop);
    expect([name, bytes.toString(), calls[0][1].format]).toEqual(['contact.xlsx', 'cells', 'xlsx']);
    expect(faults.splice(0).filter((url) => !url.startsWith(storage.origin))).toEqual([]);

    state = { status: 202, json: { status: 'running', rows: 130 } };
    await field('Format').selectOption('CSV, semicolons');
    await press('Download');
    await page.getByText('Downloading… 130 rows').waitFor();
    await press('Cancel');
    await page.getByText('Cancelled.').waitFor();
    expect([calls[2][1].delimiter, calls.at(-1)[0]]).toEqual(['semicolon', 'DELETE?job=1']);
  });
}
