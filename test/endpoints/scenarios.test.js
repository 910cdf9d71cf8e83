import { SERVERS, useServer } from '../support/harness.js';

const EVERYONE = [45000, 52000, 55500, 31000, 63500, 38000, 78000, 68500, 86000, 81400];
const BY_JOB = [38000, 31000, 55500, 45000, 86000, 63500, 81400, 52000, 78000, 68500];
const incomes = (rows) => rows.map((row) => row.annualincome);

describe.each(SERVERS)('on the server %s', (server) => {
  const servers = useServer(server, { fill: ({ ok }) => ok('seed') });

  test.each([
    ['select', 'contact', [45000]],
    ['filter', 'contains', EVERYONE],
    ['filter', 'last-hour', EVERYONE],
    ['filter', 'operators', [55500, 63500, 78000, 68500, 86000, 81400]],
    ['filter', 'precedence', [63500, 78000, 81400]],
    ['filter', 'order', BY_JOB],
    ['filter', 'aliases', BY_JOB],
    ['page', 'top', EVERYONE.slice(0, 5)],
    ['page', 'count', [52000, 55500, 31000, 38000, 78000, 81400]],
    ['fetchxml', 'query', [45000, 52000, 38000, 78000, 86000, 68500, 55500, 63500, 31000, 81400]],
    ['fetchxml', 'page-3', [31000, 81400]],
    ['userquery', 'my-user-query', [81400, 55500]],
  ])('%s runs the scenario %s', async (endpoint, scenario, expected) => {
    const body = await servers.ok(endpoint, { scenario });
    expect(incomes(body.value)).toEqual(expected);
    expect(body).toMatchObject({ table: 'contact', scenario });
    expect(body).not.toHaveProperty('nextLink');
    expect(body.count).toBe(scenario === 'count' ? 6 : undefined);
  });

  test('pages gives four rows at a time, by link or by cursor, with the total on each page', async () => {
    const first = await servers.ok('page', { scenario: 'pages' });
    const second = (await servers.app.request(first.nextLink)).body;
    const third = await servers.ok('page', { cursor: second.cursor });
    const pages = [first, second, third];
    expect(pages.map(({ value }) => incomes(value))).toEqual([
      EVERYONE.slice(0, 4),
      EVERYONE.slice(4, 8),
      EVERYONE.slice(8),
    ]);
    expect(pages.map(({ count }) => count)).toEqual([10, 10, 10]);
    expect(Object.keys(third)).toEqual(['table', 'value', 'count', 'scenario']);
  });

  test('the expand scenarios return related rows', async () => {
    const [single] = await servers.rows('expand', { scenario: 'single' });
    expect(single.primarycontactid).toEqual({
      contactid: expect.any(String),
      fullname: 'Yvonne McKay (sample)',
      jobtitle: 'Coffee Master',
      annualincome: 45000,
      annualincome_formatted: '$45,000.00',
    });
    const [partner] = await servers.rows('expand', { scenario: 'partner' });
    expect(partner.account_primary_contact).toEqual([{ accountid: single.accountid, name: 'Contoso, Ltd. (sample)' }]);
    const [collection] = await servers.rows('expand', { scenario: 'collection' });
    expect(incomes(collection.contact_customer_accounts)).toEqual(EVERYONE.slice(1));
    const [multiple] = await servers.rows('expand', { scenario: 'multiple' });
    expect(multiple).toMatchObject({ ...single, ...collection });
    expect(multiple.Account_Tasks.map(({ subject, description }) => [subject, description])).toEqual(
      [1, 2, 3].map((number) => [`Task ${number}`, `Task ${number} description`]),
    );
  });

  test('Active Accounts keeps its empty columns and its linked one', async () => {
    expect(await servers.rows('savedquery', { scenario: 'active-accounts' })).toEqual([
      {
        accountid: expect.any(String),
        name: 'Contoso, Ltd. (sample)',
        address1_city: null,
        telephone1: null,
        primarycontactid: expect.any(String),
        primarycontactid_formatted: 'Yvonne McKay (sample)',
        primarycontactid_table: 'contact',
        accountprimarycontactidcontactcontactid_emailaddress1: null,
      },
    ]);
  });

  test.each([
    ['select', 'contact'],
    ['filter', 'contains'],
    ['expand', 'single'],
    ['page', 'pages'],
    ['fetchxml', 'query'],
    ['savedquery', 'active-accounts'],
    ['userquery', 'my-user-query'],
  ])('with no input, %s runs %s; with an empty one, it asks for what it needs', async (endpoint, scenario) => {
    expect((await servers.app.get(endpoint)).body.scenario).toBe(scenario);
    expect(await servers.error(endpoint, { top: '' })).toMatchObject({
      status: 400,
      code: 'invalid_input',
      message: expect.stringContaining('is missing'),
    });
  });

  test("the caller's inputs go on top of a scenario's", async () => {
    const rows = await servers.rows('filter', { scenario: 'ALIASES', top: 2, params: { p2: 'lastname' } });
    expect(incomes(rows)).toEqual([63500, 55500]);
  });

  test("an unknown scenario names the endpoint's own", async () => {
    expect(await servers.error('page', { scenario: 'order' })).toMatchObject({
      status: 400,
      hint: expect.stringContaining('pages, top, count'),
    });
  });
});
