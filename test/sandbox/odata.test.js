import fc from 'fast-check';
import { addFamily, ALL_ANNOTATIONS, CRM, failure, FORMATTED, pluck, useSandbox } from './harness.js';

const sandbox = useSandbox();

describe('rows', () => {
  test('every type has its JSON form and its formatted value', async () => {
    const [account] = await sandbox.add('account', [{ name: 'Alpha' }]);
    await sandbox.add('sbx_specimen', [
      {
        sbx_integer: 6200,
        sbx_float: 47.639583,
        sbx_money: '-1234.565',
        sbx_boolean: false,
        sbx_choice: 3,
        sbx_choices: [4, 1],
        sbx_datetime: '2023-04-07T21:59:01.9Z',
        sbx_date: '2024-04-10',
        sbx_accountid: `{${account.toUpperCase()}}`,
      },
    ]);
    expect((await sandbox.rows('sbx_specimens', {}, ALL_ANNOTATIONS))[0]).toMatchObject({
      sbx_name: null,
      [`sbx_integer${FORMATTED}`]: '6,200',
      sbx_float: 47.63958,
      sbx_money_base: -1234.565,
      [`sbx_money${FORMATTED}`]: '($1,234.57)',
      sbx_boolean: false,
      [`sbx_boolean${FORMATTED}`]: 'No',
      [`sbx_choice${FORMATTED}`]: 'Yellow',
      sbx_choices: '1,4',
      [`sbx_choices${FORMATTED}`]: 'Red; Blue',
      sbx_datetime: '2023-04-07T21:59:01Z',
      [`sbx_datetime${FORMATTED}`]: '4/7/2023 9:59 PM',
      sbx_date: '2024-04-10',
      _sbx_accountid_value: account,
      [`_sbx_accountid_value${FORMATTED}`]: 'Alpha',
      [`_sbx_accountid_value${CRM}lookuplogicalname`]: 'account',
      [`_sbx_accountid_value${CRM}associatednavigationproperty`]: 'sbx_AccountId',
    });
  });

  test('the etag, key and currency come unasked, and annotations do not', async () => {
    await addFamily(sandbox);
    const [row] = await sandbox.rows('contacts', { $select: 'annualincome' });
    expect(Object.keys(row)).toEqual(['@odata.etag', 'annualincome', '_transactioncurrencyid_value', 'contactid']);
  });

  test('big numbers keep every digit in JSON, comparisons and sums', async () => {
    await sandbox.add('sbx_specimen', [
      { sbx_bigint: '9223372036854775807', sbx_decimal: '99999999999.9999999999' },
      { sbx_bigint: '9223372036854775806', sbx_decimal: '99999999999.9999999998' },
      { sbx_bigint: '-3', sbx_decimal: '-0.0000000001' },
    ]);
    const { text } = await sandbox.get('sbx_specimens', { $filter: 'sbx_bigint gt 9223372036854775806' });
    expect(text).toContain('"sbx_bigint":9223372036854775807,"sbx_decimal":99999999999.9999999999,');
    expect(await sandbox.rows('sbx_specimens', { $filter: 'sbx_decimal gt 99999999999.99999999985' })).toHaveLength(1);
    expect(await sandbox.rows('sbx_specimens', { $filter: 'sbx_decimal lt -0.00000000005' })).toHaveLength(1);
    const sums = await sandbox.get('sbx_specimens', {
      $apply: 'aggregate(sbx_bigint with sum as b,sbx_decimal with sum as d)',
    });
    expect(sums.text).toContain('{"b":18446744073709551610,"d":199999999999.9999999996}');
  });
});

describe('order and paging', () => {
  test("GUIDs sort as SQL Server's, and server-made keys ascend in that order but not as text", async () => {
    const inOrder = [
      '01000000-0000-0000-0000-000000000000',
      '00000001-0000-0000-0000-000000000000',
      '00000000-0100-0000-0000-000000000000',
      '00000000-0001-0000-0000-000000000000',
      '00000000-0000-0001-0000-000000000000',
      '00000000-0000-0000-0001-000000000000',
      '00000000-0000-0000-0100-000000000000',
      '00000000-0000-0000-0000-000000000001',
      '00000000-0000-0000-0000-010000000000',
    ];
    await sandbox.add(
      'task',
      inOrder.toReversed().map((activityid) => ({ activityid })),
    );
    expect(pluck(await sandbox.rows('tasks'), 'activityid')).toEqual(inOrder);
    const after = `<filter><condition attribute="activityid" operator="gt" value="${inOrder[6]}"/></filter>`;
    expect(pluck(await sandbox.fetchRows('task', after), 'activityid')).toEqual(inOrder.slice(7));

    const made = await sandbox.add('account', Array(20).fill({}));
    expect(pluck(await sandbox.rows('accounts'), 'accountid')).toEqual(made);
    expect(made.toSorted()).not.toEqual(made);
  });

  test('skip tokens and cookies return each row once, whatever the sorts, nulls and ties', async () => {
    const accounts = await sandbox.add('account', [{ name: 'b' }, { name: 'A' }, { name: 'a' }, {}]);
    const values = {
      sbx_name: ['a', 'A', 'é', 'z ', `<&"'(%+\n>`, '日本'],
      sbx_float: [0.1, -2.5, '99999999999.12345'],
      sbx_decimal: ['-1.0000000001', '-1', '2'],
      sbx_bigint: ['9007199254740993', '9007199254740992'],
      sbx_boolean: [true, false],
      sbx_choice: [1, 2, 4],
      sbx_datetime: ['2020-01-01T00:00:00Z', '2020-01-01T00:00:01Z'],
      sbx_accountid: accounts,
    };
    const row = fc.record(
      Object.fromEntries(Object.entries(values).map(([name, some]) => [name, fc.constantFrom(null, ...some)])),
    );
    await sandbox.add('sbx_specimen', fc.sample(row, { seed: 1, numRuns: 16 }));
    const sort = fc.tuple(fc.constantFrom(...Object.keys(values)), fc.boolean());
    const sorts = fc.uniqueArray(sort, { minLength: 1, maxLength: 3, selector: ([name]) => name });
    const keys = (rows) => pluck(rows, 'sbx_specimenid');

    const pagesAgree = async (chosen, size) => {
      const terms = chosen.map(
        ([name, down]) => `${name === 'sbx_accountid' ? `_${name}_value` : name} ${down ? 'desc' : 'asc'}`,
      );
      const options = { $select: 'sbx_name', $orderby: terms.join(',') };
      const paged = await sandbox.followLinks('sbx_specimens', options, `odata.maxpagesize=${size}`);
      expect(keys(paged)).toEqual(keys(await sandbox.rows('sbx_specimens', options)));
      const orders = chosen.map(([name, down]) => `<order attribute="${name}" descending="${down}"/>`).join('');
      const fetched = await sandbox.fetchPages('sbx_specimen', orders, `count="${size}"`);
      expect(keys(fetched)).toEqual(keys(await sandbox.fetchRows('sbx_specimen', orders)));
    };
    await fc.assert(fc.asyncProperty(sorts, fc.integer({ min: 2, max: 6 }), pagesAgree), { seed: 1, numRuns: 25 });
  });

  test('a page size overrides $top', async () => {
    await addFamily(sandbox);
    expect(await sandbox.ok('contacts', { $top: 2 })).not.toHaveProperty(['@odata.nextLink']);
    expect(await sandbox.rows('contacts', { $top: 2 }, 'odata.maxpagesize=4')).toHaveLength(4);
  });

  test.each([
    [{ $skip: 0 }, 400],
    [{ $top: 0 }, 400],
    [{ $top: 5001 }, 400],
    [{ $search: 'a' }, 400],
    [{ fetchxml: 'a' }, 400],
    [{ $skiptoken: 'a' }, 400],
    [{ $select: 'isprivate' }, 400],
    [{ $orderby: 'parentcustomerid_account/name' }, 501],
    [{ $apply: 'groupby((createdon))' }, 400],
    [{ $apply: 'aggregate($count as n)', $orderby: 'n' }, 400],
    [{ $apply: 'aggregate(fullname with countdistinct as n)' }, 501],
    [{ $apply: 'aggregate($count as n)', $count: true }, 501],
    [{ $expand: 'Contact_Tasks($skip=1)' }, 400],
    [{ $expand: 'Contact_Tasks($filter=subject eq @a)', '@a': "'a'" }, 400],
    [{ $expand: 'sbx_specimen_contact,Contact_Tasks' }, 400],
    [{ $expand: 'sbx_specimen_contact($expand=sbx_AccountId)' }, 400],
    [{ $expand: 'ownerid($select=name)' }, 400],
    [{ $expand: `${'parentcustomerid_contact($expand='.repeat(15)}createdby${')'.repeat(15)}` }, 400],
  ])('refuses %j with %i', async (options, status) => {
    expect((await sandbox.get('contacts', options)).status).toBe(status);
  });
});

describe('$expand', () => {
  const CHILDREN = 'contact_customer_accounts';
  const LINK = `${CHILDREN}@odata.nextLink`;

  test('with no nesting, the child link returns the same rows again', async () => {
    await addFamily(sandbox);
    const $expand = `${CHILDREN}($select=firstname;$filter=firstname ne 'a;&)';$orderby=firstname desc;$top=2)`;
    const [alpha] = await sandbox.rows('accounts', { $expand }, 'odata.maxpagesize=1');
    expect(pluck(alpha[CHILDREN], 'firstname')).toEqual(['Cy', 'Bob']);
    expect(Object.keys(alpha[CHILDREN][0])).toEqual([
      '@odata.etag',
      'firstname',
      'contactid',
      '_parentcustomerid_value',
    ]);
    expect(pluck(await sandbox.rows(alpha[LINK]), 'firstname')).toEqual(['Cy', 'Bob']);
  });

  test('with nesting, children page and each link returns the rest, which may be nothing', async () => {
    await addFamily(sandbox);
    const $expand = `${CHILDREN}($select=firstname;$expand=createdby($select=fullname))`;
    const [alpha, beta, gamma] = await sandbox.followLinks('accounts', { $expand }, 'odata.maxpagesize=2');
    expect(pluck(alpha[CHILDREN], 'firstname')).toEqual(['Ann', 'Bob']);
    expect(Object.keys(alpha[CHILDREN][0])).toEqual(['firstname', 'contactid', 'createdby']);
    expect(await sandbox.rows(alpha[LINK])).toMatchObject([
      { firstname: 'Cy', createdby: { fullname: 'System Administrator' } },
    ]);
    expect([await sandbox.rows(beta[LINK]), await sandbox.rows(gamma[LINK])]).toEqual([[], []]);
  });

  test('one row expands without links, and its collections can be paged by path', async () => {
    const { ann, bob, ed } = await addFamily(sandbox);
    const [fern] = await sandbox.add('sbx_specimen', [{}]);
    await sandbox.add(
      'sbx_specimen_contact',
      [bob, ann].map((contactid) => ({ sbx_specimenid: fern, contactid })),
    );
    const row = await sandbox.ok(`sbx_specimens(${fern})`, { $expand: 'sbx_specimen_contact' });
    expect(pluck(row.sbx_specimen_contact, 'contactid')).toEqual([ann, bob]);
    expect(row).not.toHaveProperty(['sbx_specimen_contact@odata.nextLink']);
    const paged = await sandbox.followLinks(`sbx_specimens(${fern})/sbx_specimen_contact`, {}, 'odata.maxpagesize=1');
    expect(pluck(paged, 'contactid')).toEqual([ann, bob]);
    expect(await sandbox.ok(`contacts(${ed})`, { $expand: 'parentcustomerid_account' })).toMatchObject({
      parentcustomerid_account: null,
    });
    expect(await sandbox.ok(`contacts(${ann})/parentcustomerid_account`)).toMatchObject({ name: 'Alpha' });
    expect(failure(await sandbox.get(`accounts(${ann})/Account_Tasks`))).toEqual([404, '0x80040217']);
  });
});

test('$apply flattens a related column and leaves a null group value out', async () => {
  await addFamily(sandbox);
  const $apply = 'groupby((parentcustomerid_account/name),aggregate(annualincome with average as mean,$count as n))';
  expect(await sandbox.rows('contacts', { $apply })).toEqual([
    { n: 1 },
    { account_name: 'Alpha', mean: 15, n: 3 },
    { account_name: 'Beta', mean: 40, n: 1 },
  ]);
});

describe('paths beneath one row', () => {
  test('a property comes wrapped, or raw, or as no content', async () => {
    const { ann } = await addFamily(sandbox);
    expect(await sandbox.ok(`contacts(${ann})/annualincome`)).toEqual({
      '@odata.context': `${sandbox.origin}/api/data/v9.2/$metadata#contacts(${ann})/annualincome`,
      value: 10,
    });
    expect((await sandbox.get(`contacts(${ann})/parentcustomerid_account/name/$value`)).text).toBe('\uFEFFAlpha');
    expect((await sandbox.get(`contacts(${ann})/jobtitle`)).status).toBe(204);
    expect(failure(await sandbox.get(`accounts(${ann})/name`))).toEqual([404, '0x80040217']);
  });

  test('$ref gives addresses, and never part of them', async () => {
    const { alpha, ann, bob, cy } = await addFamily(sandbox);
    const address = (set, id) => ({ '@odata.id': `${sandbox.origin}/api/data/v9.2/${set}(${id})` });
    const children = `accounts(${alpha})/contact_customer_accounts/$ref`;
    expect(await sandbox.rows(children)).toEqual([ann, bob, cy].map((id) => address('contacts', id)));
    expect((await sandbox.get(children, {}, 'odata.maxpagesize=2')).status).toBe(501);
    expect(await sandbox.ok(`contacts(${ann})/parentcustomerid_account/$ref`)).toMatchObject(
      address('accounts', alpha),
    );
  });
});

test('a matching etag is a 304 unless annotations are asked for', async () => {
  const [id] = await sandbox.add('account', [{}]);
  const headers = { 'if-none-match': (await sandbox.get(`accounts(${id})`)).headers.get('etag') };
  const status = async (more) => (await sandbox.webApi(`accounts(${id})`, { headers: { ...headers, ...more } })).status;
  expect([await status({}), await status({ prefer: ALL_ANNOTATIONS })]).toEqual([304, 200]);
});

test('a part of an address brings the whole address on one row', async () => {
  const ids = await sandbox.add('account', [
    { address1_line1: '1 Main St', address1_city: 'Redmond', address1_postalcode: '98052' },
    {},
  ]);
  const rows = await Promise.all(
    ids.map((id) => sandbox.ok(`accounts(${id})`, { $select: 'address1_city,fax,customertypecode' })),
  );
  expect(pluck(rows, 'address1_composite')).toEqual(['1 Main St\r\nRedmond 98052', null]);
});

test('rows with no createdon can be loaded, and come last in descending pages', async () => {
  const ids = await sandbox.add('task', [{}, { createdon: null }, { createdon: null }]);
  const rows = await sandbox.followLinks('tasks', { $orderby: 'createdon desc' }, 'odata.maxpagesize=1');
  expect(pluck(rows, 'activityid')).toEqual(ids);
  expect(rows[2].createdon).toBeNull();
});

test('text that begins with a byte order mark equals itself', async () => {
  const name = '\uFEFFa name of more than a few bytes';
  await sandbox.add('account', [{ name }, { name: name.slice(1) }]);
  expect(pluck(await sandbox.rows('accounts', { $filter: `name eq '${name}'` }), 'name')).toEqual([name]);
});

test.each([`['O'Brian']`, `["a", 'O''Brian']`])('the array %s is invalid JSON', async (values) => {
  const $filter = `Microsoft.Dynamics.CRM.In(PropertyName='lastname',PropertyValues=${values})`;
  expect((await sandbox.get('contacts', { $filter })).body.error.message).toMatch(/^Invalid JSON\. A comma/);
});

test('$apply refuses groups that it cannot tell apart or compare', async () => {
  const $apply = 'groupby((createdby/fullname,modifiedby/fullname))';
  expect((await sandbox.get('accounts', { $apply })).status).toBe(501);
  expect((await sandbox.get('sbx_specimens', { $apply: 'groupby((sbx_choices))' })).status).toBe(400);
});

test.each(['', 't/'])('inside a lambda, a query function with the prefix "%s" looks at the member', async (prefix) => {
  await addFamily(sandbox);
  const $filter = `Contact_Tasks/any(t:${prefix}Microsoft.Dynamics.CRM.On(PropertyName='createdon',PropertyValue='2020-01-01'))`;
  expect(pluck(await sandbox.rows('contacts', { $filter }), 'firstname')).toEqual(['Di']);
});
