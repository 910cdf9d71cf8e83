import { readWorkbook } from '../export/workbook.js';
import { KEY } from '../flows/platform.js';
import { startApp, startStorage } from '../support/servers.js';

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

  describe('with export', () => {
    let storage, app;
    beforeAll(async () => {
      storage = await startStorage();
      app = await startApp(env.sandbox, { ...storage.settings, LOCAL_FUNCTION_KEY: KEY });
    });
    afterAll(() => app?.stop().finally(storage.stop));

    test('rows come as a workbook, and a view as CSV with semicolons', async () => {
      const { page, faults, field, press, pick, tab, save } = await env.open({ app, fragment: BY_HUNDREDS });
      await press('Run');
      const workbook = await save('Download');
      const { value } = await env.post('page', { table: 'contact' });
      const [header, ...rows] = readWorkbook(workbook.bytes)[0].rows;
      expect(workbook.name).toMatch(/^contact.*\.xlsx$/);
      expect(rows.map((row) => row[header.indexOf('fullname')]).sort()).toEqual(
        value.map((row) => row.fullname).sort(),
      );
      await page.getByText(`Downloaded ${value.length} rows.`).waitFor();

      await tab('View');
      await pick('View', 'my user');
      await press('Run');
      await field('Format').selectOption('CSV, semicolons');
      expect((await save('Download')).bytes.toString()).toMatch(/^\uFEFFcontactid;fullname/);
      // The two files are all that comes from another origin.
      expect(faults.splice(0)).toEqual(Array(2).fill(expect.stringMatching(/^http:\/\/127\.0\.0\.1:\d+\/exports\//)));
    });

    test('Cancel removes the job', async () => {
      const { page, press } = await env.open({ app, fragment: BY_HUNDREDS });
      await press('Run');
      const isDelete = (response) => response.request().method() === 'DELETE';
      // The job is not seen to end, however quick it is.
      await page.route(/export\?job/, (route) => route.request().method() === 'DELETE' && route.continue());
      await press('Download');
      const [deleted] = await Promise.all([page.waitForResponse(isDelete), press('Cancel')]);
      await page.getByText('Cancelled.').waitFor();
      const asked = await app.request(deleted.url(), { headers: { 'x-functions-key': KEY } });
      expect([deleted.status(), asked.status]).toEqual([200, 404]);
    });
  });
}
