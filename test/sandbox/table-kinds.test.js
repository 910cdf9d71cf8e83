import { addFamily, ALL_ANNOTATIONS, CRM, failure, FORMATTED, pluck, useSandbox } from './harness.js';

const sandbox = useSandbox();
const numbers = (rows) => pluck(rows, 'sbx_integer');
const numbered = (...values) => values.map((sbx_integer) => ({ sbx_integer }));
const COLUMN = '<attribute name="sbx_integer"/>';
const GROUP = '<attribute name="sbx_integer" alias="n" groupby="true"/>';

test('metadata tells the kinds apart', async () => {
  const options = { $select: 'LogicalName,TableType,DataProviderId', $filter: 'DataProviderId ne null' };
  expect(await sandbox.rows('EntityDefinitions', options)).toMatchObject([
    { LogicalName: 'sbx_reading', TableType: 'Elastic', DataProviderId: '1d9bde74-9ebd-4da9-8ff5-aa74945b9f74' },
    { LogicalName: 'sbx_remote', TableType: 'Virtual' },
  ]);
});

describe('an elastic table', () => {
  const [LOW, HIGH] = ['10000000-0000-0000-0000-000000000002', '20000000-0000-0000-0000-000000000001'];

  test('stops pages, counts and groups at 500', async () => {
    await sandbox.add('sbx_reading', numbered(...Array(501).keys()));
    const first = await sandbox.ok(
      'sbx_readings',
      { $select: 'sbx_integer', $count: true },
      `${ALL_ANNOTATIONS},odata.maxpagesize=600`,
    );
    expect(first).toMatchObject({
      value: { length: 500 },
      '@odata.count': 500,
      [`${CRM}totalrecordcountlimitexceeded`]: true,
    });
    expect(await sandbox.rows(first['@odata.nextLink'])).toHaveLength(1);
    const groups = await sandbox.fetch('sbx_reading', GROUP, 'aggregate="true"');
    expect([groups.value.length, groups[`${CRM}morerecords`]]).toEqual([500, undefined]);
    expect(await sandbox.fetchRows('sbx_reading', GROUP, 'aggregate="true" page="2"')).toEqual([]);
  });

  test('has a key that is unique only with the partition, and sorts as text', async () => {
    const rows = [
      [HIGH, 'a'],
      [LOW, 'a'],
      [LOW, 'b'],
      [HIGH, null],
    ].map(([sbx_readingid, partitionid], at) => ({ sbx_readingid, partitionid, sbx_integer: at }));
    await sandbox.add('sbx_reading', rows);
    await expect(sandbox.add('sbx_reading', [rows[0]])).rejects.toThrow('412');
    const paged = [
      await sandbox.followLinks('sbx_readings', { $orderby: 'sbx_readingid' }, 'odata.maxpagesize=1'),
      await sandbox.fetchPages('sbx_reading', '<order attribute="sbx_readingid"/>', 'count="1"'),
    ];
    expect(paged.map(numbers)).toEqual([
      [2, 1, 3, 0],
      [2, 1, 3, 0],
    ]);
    expect(
      numbers(await sandbox.rows('sbx_readings', { $filter: `sbx_readingid gt ${LOW}`, partitionId: 'a' })),
    ).toEqual([0]);
    const found = [
      await sandbox.ok(`sbx_readings(sbx_readingid=${LOW},partitionid='b')`),
      await sandbox.ok(`sbx_readings(${LOW})`, { partitionId: 'a' }),
      await sandbox.ok(`sbx_readings(${HIGH})`),
    ];
    expect(numbers(found)).toEqual([2, 1, 3]);
    expect((await sandbox.get(`sbx_readings(${LOW})`)).status).toBe(404);
  });

  test('joins only from a single row', async () => {
    const [sbx_specimenid] = await sandbox.add('sbx_specimen', [{ sbx_name: 'parent' }]);
    const [id] = await sandbox.add('sbx_reading', [{ sbx_specimenid }]);
    expect((await sandbox.ok(`sbx_readings(${id})`, { $expand: 'sbx_SpecimenId' })).sbx_SpecimenId.sbx_name).toBe(
      'parent',
    );
    const replies = [
      await sandbox.get('sbx_readings', { $expand: 'sbx_SpecimenId' }),
      await sandbox.get('sbx_readings', { $filter: "sbx_SpecimenId/sbx_name eq 'a'" }),
      await sandbox.get('sbx_specimens', { $expand: 'sbx_specimen_readings' }),
      await sandbox.get('sbx_specimens', { $filter: 'sbx_specimen_readings/any()' }),
      await sandbox.tryFetch(
        'sbx_specimen',
        '<link-entity name="sbx_reading" from="sbx_specimenid" to="sbx_specimenid"/>',
      ),
    ];
    expect(replies.map(failure)).toEqual(Array(5).fill([400, '0x80048d0b']));
  });

  test('refuses a second sort, a sort on a lookup or on groups, a column comparison and a page by number', async () => {
    const replies = [
      await sandbox.get('sbx_readings', { $orderby: 'sbx_name,sbx_readingid' }),
      await sandbox.tryFetch('sbx_reading', '<order attribute="sbx_specimenid"/>'),
      await sandbox.tryFetch('sbx_reading', `${GROUP}<order alias="n"/>`, 'aggregate="true"'),
      await sandbox.get('sbx_readings', { $filter: 'createdon eq modifiedon' }),
      await sandbox.tryFetch('sbx_reading', '', 'page="2"'),
    ];
    expect(pluck(replies, 'status')).toEqual(Array(5).fill(400));
  });
});

describe('a virtual table', () => {
  beforeEach(() => sandbox.add('sbx_remote', numbered(2, 1, 2)));
  const odata = (options, prefer) => async () => numbers(await sandbox.rows('sbx_remotes', options, prefer));
  const fetchXml = (inner, attributes) => async () =>
    numbers(await sandbox.fetchRows('sbx_remote', COLUMN + inner, attributes));

  test('pages by number, and has no etag', async () => {
    const rows = await sandbox.followLinks('sbx_remotes', { $orderby: 'sbx_integer' }, 'odata.maxpagesize=1');
    expect(numbers(rows)).toEqual([1, 2, 2]);
    expect(await sandbox.ok(`sbx_remotes(${rows[0].sbx_remoteid})`)).not.toHaveProperty(['@odata.etag']);
    expect(numbers(await sandbox.fetchPages('sbx_remote', '', 'count="2"'))).toEqual([2, 1, 2]);
  });

  test.each(['0x80040315', '0x8004023b', '0x80040216'])('refuses aggregates with %s', async (virtualAggregateError) => {
    await sandbox.configure({ virtualAggregateError });
    const replies = [
      await sandbox.tryFetch('sbx_remote', GROUP, 'aggregate="true"'),
      await sandbox.get('sbx_remotes', { $apply: 'aggregate($count as n)' }),
    ];
    expect(replies.map(failure)).toEqual(Array(2).fill([400, virtualAggregateError]));
  });

  test.each([
    ['top', [2], [2, 1, 2], odata({ $top: 1 })],
    ['pageSize', [2], [2, 1, 2], fetchXml('', 'count="1"')],
    ['page', [1], [2], fetchXml('', 'count="1" page="2"')],
    ['order', [1, 2, 2], [2, 1, 2], odata({ $orderby: 'sbx_integer' })],
    ['filter', [1], [2, 1, 2], odata({ $filter: 'sbx_integer eq 1' })],
    ['filter', [], [2, 1, 2], fetchXml('<filter><condition attribute="sbx_integer" operator="null"/></filter>')],
    ['distinct', [1, 2], [2, 1, 2], fetchXml('', 'distinct="true"')],
    ['columns', [undefined], [2], odata({ $select: 'sbx_name', $top: 1 })],
  ])('its provider can ignore %s', async (part, heeded, ignored, ask) => {
    expect(await ask()).toEqual(heeded);
    await sandbox.configure({ virtualIgnores: [part] });
    expect(await ask()).toEqual(ignored);
  });

  test('its provider can give null keys', async () => {
    await sandbox.configure({ virtualNullKeys: true });
    expect(pluck(await sandbox.followLinks('sbx_remotes', {}, 'odata.maxpagesize=2'), 'sbx_remoteid')).toEqual([
      null,
      null,
      null,
    ]);
    expect((await sandbox.fetchRows('sbx_remote', ''))[0]).not.toHaveProperty('sbx_remoteid');
  });
});

describe('activities', () => {
  const ofType = (value) =>
    sandbox.tryFetch(
      'activitypointer',
      `<filter><condition attribute="activitytypecode" operator="eq" value="${value}"/></filter>`,
    );
  const groups = () =>
    sandbox.fetchRows(
      'activitypointer',
      '<attribute name="activitytypecode" alias="type" groupby="true"/>',
      'aggregate="true"',
    );

  test('trap: rows hold the name of their type, and FetchXML groups and filters by its code', async () => {
    await addFamily(sandbox);
    await sandbox.add('phonecall', [{ subject: 'Ring' }]);
    expect(await sandbox.rows('activitypointers', { $filter: "activitytypecode eq 'task'" })).toHaveLength(2);
    expect(await groups()).toMatchObject([{ type: 4210, [`type${FORMATTED}`]: 'Phone Call' }, { type: 4212 }]);
    expect((await ofType(4210)).body.value).toMatchObject([{ subject: 'Ring', activitytypecode: 'phonecall' }]);
    expect((await ofType('phonecall')).status).toBe(400);

    await sandbox.configure({ opposite: ['activityTypeNeedsCode', 'activityTypeGroupsByCode'] });
    expect(pluck(await groups(), 'type')).toEqual(['phonecall', 'task']);
    expect((await ofType('phonecall')).body.value).toHaveLength(1);
  });

  test("trap: a party's primary name cannot be selected", async () => {
    const { ann } = await addFamily(sandbox);
    await sandbox.add('activityparty', [{ partyid: ann }]);
    const { PrimaryNameAttribute: $select } = await sandbox.ok("EntityDefinitions(LogicalName='activityparty')");
    expect([$select, (await sandbox.get('activityparties', { $select })).status]).toEqual(['partyidname', 400]);
    expect((await sandbox.rows('activityparties', {}, ALL_ANNOTATIONS))[0][`_partyid_value${FORMATTED}`]).toBe('Ann');
  });
});

test('CountChildren counts the rows directly under each row', async () => {
  const [top] = await sandbox.add('account', [{}]);
  const [middle] = await sandbox.add('account', [{ parentaccountid: top }, { parentaccountid: top }]);
  await sandbox.add('account', [{ parentaccountid: middle }]);
  const rows = await sandbox.fetchRows(
    'account',
    '<attribute name="accountid" rowaggregate="CountChildren" alias="n"/>',
  );
  expect(pluck(rows, 'n')).toEqual([2, 1, 0, 0]);
});
