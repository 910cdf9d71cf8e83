import { addFamily, ALL_ANNOTATIONS, CRM, escapeXml, innerCookie, pluck, useSandbox } from './harness.js';

const sandbox = useSandbox();
const COOKIE = `${CRM}fetchxmlpagingcookie`;
const ACTIVE_CONTACTS = '00000000-0000-0000-00aa-000010001004';
const GUIDS = ['20000000-0000-0000-0000-000000000001', '10000000-0000-0000-0000-000000000002'];
const FRACTIONS = ['2024-01-01T00:00:00.7Z', '2024-01-01T00:00:00.2Z', '2024-01-01T00:00:00.5Z'];
const TWO_TO_A_PAGE = 'odata.maxpagesize=2';

/** Loads one specimen for each value, and gives the positions of those that `read` finds. */
const among = (column, values, read) => async () => {
  const ids = await sandbox.add(
    'sbx_specimen',
    values.map((value) => ({ [column]: value })),
  );
  return (await read()).map(({ sbx_specimenid }) => ids.indexOf(sbx_specimenid));
};
const where = ($filter) => () => sandbox.rows('sbx_specimens', { $filter });
const sortedBy = ($orderby) => () => sandbox.followLinks('sbx_specimens', { $orderby }, 'odata.maxpagesize=1');
const condition = (name, operator, value = '') =>
  `<filter><condition attribute="${name}" operator="${operator}" value="${value}"/></filter>`;
const meeting =
  (...given) =>
  () =>
    sandbox.fetchRows('sbx_specimen', condition(...given));
const aggregated =
  (column, values, how, attributes = '') =>
  async () => {
    await sandbox.add(
      'sbx_specimen',
      values.map((value) => ({ [column]: value })),
    );
    const { status, body } = await sandbox.tryFetch(
      'sbx_specimen',
      `<attribute name="${column}" alias="x" ${how}/>`,
      `aggregate="true" ${attributes}`,
    );
    return status === 200 ? pluck(body.value, 'x') : status;
  };
const inFamily = (read) => async () => read(await addFamily(sandbox));
const namesOf = async (reply) => {
  const { status, body } = await reply;
  return status === 200 ? pluck(body.value, 'firstname').join(' ') : status;
};
const contacts = (...given) => inFamily(() => namesOf(sandbox.get('contacts', ...given)));
const cookieOf = (inner, attributes) =>
  inFamily(async () => (await sandbox.fetch('contact', inner, attributes))[COOKIE]);
const statusOf = (path, init) => async () => (await sandbox.webApi(path, init)).status;
const grouped = (grouping) => `groupby="true" dategrouping="${grouping}"`;

// Each case gives the guess, what follows from it, what follows from its opposite, and the question.
test.each([
  ['trailingSpacesIgnored', [0, 1], [0], among('sbx_name', ['a', 'a '], where("sbx_name eq 'a'"))],
  ['textSortsByCodePoint', [0, 1, 2], [2, 1, 0], among('sbx_name', ['a-c', 'ab', '~'], sortedBy('sbx_name'))],
  ['emptyTextIsNull', [0], [], among('sbx_name', [''], where('sbx_name eq null'))],
  ['guidsSortAsSqlServer', [0, 1], [1, 0], among('sbx_specimenid', GUIDS, sortedBy('sbx_specimenid'))],
  ['guidsCompareAsTheySort', [1], [], among('sbx_specimenid', GUIDS, meeting('sbx_specimenid', 'gt', GUIDS[0]))],
  ['nullsSortLowest', [0, 2, 1], [1, 0, 2], among('sbx_integer', [null, 1, null], sortedBy('sbx_integer'))],
  ['nullsSortLowest', [1, 0, 2], [0, 2, 1], among('sbx_integer', [null, 1, null], sortedBy('sbx_integer desc'))],
  ['neMatchesNull', [0, 2], [2], among('sbx_integer', [null, 1, 2], where('sbx_integer ne 1'))],
  ['negativesMatchNull', [0, 2], [2], among('sbx_name', [null, 'a', 'b'], meeting('sbx_name', 'not-like', 'a'))],
  ['gtNullMatchesNothing', '', 400, contacts({ $filter: 'annualincome gt null' })],
  ['allHoldsWhenEmpty', 'Ann Bob Cy Ed', 'Ann', contacts({ $filter: "Contact_Tasks/all(t:t/subject eq 'Call')" })],
  ['weeksBeginOnSunday', [1, 2], [1], aggregated('sbx_date', ['2024-01-06', '2024-01-07'], grouped('week'))],
  [
    'fiscalYearIsCalendarYear',
    ['2024-01'],
    ['2023-03'],
    aggregated('sbx_date', ['2024-03-31'], grouped('fiscal-period')),
  ],
  [
    'fiscalYearIsCalendarYear',
    [0],
    [1],
    among('sbx_date', ['2024-06-30', '2025-06-30'], meeting('sbx_date', 'in-fiscal-year', 2024)),
  ],
  [
    'spansRoundToDays',
    [0],
    [],
    () => {
      const midnight = new Date(Date.now() - 2 * 86_400_000).toISOString().slice(0, 10);
      return among('sbx_datetime', [midnight], meeting('sbx_datetime', 'last-x-days', 2))();
    },
  ],
  [
    'bareTimesAreUtc',
    [],
    [0],
    async () => {
      await sandbox.configure({ userTimeZone: 'Asia/Tokyo' });
      return among('sbx_datetime', ['2023-12-31T15:00:00Z'], meeting('sbx_datetime', 'eq', '2024-01-01'))();
    },
  ],
  ['datesKeepWholeSeconds', [0, 1, 2], [1, 2, 0], among('sbx_datetime', FRACTIONS, sortedBy('sbx_datetime'))],
  ['averagesTruncate', [-1], [-2], aggregated('sbx_integer', [-1, -2], 'aggregate="avg"')],
  ['wholeAveragesAreWhole', [1], [1.5], aggregated('sbx_integer', [1, 2], 'aggregate="avg"')],
  ['pageSizeOverridesTop', 'Ann Bob', 'Ann', contacts({ $top: 1 }, TWO_TO_A_PAGE)],
  ['largeTopRefused', 400, 'Ann Bob Cy Di Ed', contacts({ $top: 5001 })],
  ['relatedOrderRefused', 501, 'Ann Bob Cy Di Ed', contacts({ $orderby: 'parentcustomerid_account/name desc' })],
  [
    'oneRowExpandIsWhole',
    [3, undefined],
    [2, 'Cy'],
    inFamily(async ({ alpha }) => {
      const row = await sandbox.ok(`accounts(${alpha})`, { $expand: 'contact_customer_accounts' });
      const link = row['contact_customer_accounts@odata.nextLink'];
      return [row.contact_customer_accounts.length, link && (await namesOf(sandbox.get(link)))];
    }),
  ],
  [
    'skipTokensHoldCookie',
    'Cy Di',
    'Di Ed',
    inFamily(async ({ ann }) => {
      const first = await sandbox.ok('contacts', {}, TWO_TO_A_PAGE);
      await sandbox.webApi(`contacts(${ann})`, { method: 'DELETE' });
      return namesOf(sandbox.get(first['@odata.nextLink'], {}, TWO_TO_A_PAGE));
    }),
  ],
  [
    'cookiesMarkNulls',
    expect.stringContaining('lastnull'),
    expect.not.stringContaining('lastnull'),
    cookieOf('<order attribute="annualincome"/>', 'count="1"'),
  ],
  ['cookiesMarkNulls', [1, 2, 0], [1, 2, 0], among('sbx_integer', [1, null, null], sortedBy('sbx_integer'))],
  [
    'cookiesHoldLabels',
    expect.stringContaining('Alpha'),
    undefined,
    cookieOf('<order attribute="parentcustomerid"/>', 'count="2"'),
  ],
  [
    'cookieFitsNextPageOnly',
    400,
    'Ed',
    inFamily(async () => {
      const cookie = innerCookie((await sandbox.fetch('contact', '', 'count="2"'))[COOKIE]);
      return namesOf(sandbox.tryFetch('contact', '', `count="2" page="3" paging-cookie="${escapeXml(cookie)}"`));
    }),
  ],
  [
    'noCookieMeansNoAnnotation',
    undefined,
    '<cookie pagenumber="2" istracking="False" />',
    cookieOf('<attribute name="firstname"/>', 'count="1" distinct="true"'),
  ],
  ['lastPageHasNoCookie', undefined, expect.stringContaining('pagingcookie'), cookieOf('')],
  ['groupsPageByNumber', [2], [1], aggregated('sbx_integer', [1, 2], 'groupby="true"', 'count="1" page="2"')],
  ['ownAggregateLimitFails', 400, [2], aggregated('sbx_integer', [1, 1, 1], 'aggregate="sum"', 'aggregatelimit="2"')],
  [
    'viewsRunWhole',
    [5, undefined],
    [2, undefined],
    inFamily(async () => {
      const body = await sandbox.ok('contacts', { savedQuery: ACTIVE_CONTACTS }, ALL_ANNOTATIONS);
      return [body.value.length, body[`${CRM}morerecords`]];
    }),
  ],
  [
    'selectReplacesViewColumns',
    'Ann Bob Cy Di Ed',
    '    ',
    contacts({ savedQuery: ACTIVE_CONTACTS, $select: 'firstname' }),
  ],
  [
    'tableNamesInFetchXml',
    200,
    400,
    async () => (await sandbox.tryFetch('savedquery', condition('returnedtypecode', 'eq', 'account'))).status,
  ],
  [
    'twiceEncodedFetchXmlAccepted',
    'Ann',
    400,
    contacts({ fetchXml: encodeURIComponent('<fetch top="1"><entity name="contact"/></fetch>') }),
  ],
  ['readOnlyValuesIgnored', 204, 400, statusOf('contacts', { method: 'POST', body: { fullname: 'a' } })],
  [
    'nestedKeyConflicts',
    [412, 'Ed'],
    [204, 'Eddie'],
    inFamily(async ({ ed }) => {
      const body = { primarycontactid: { contactid: ed, firstname: 'Eddie' } };
      return [await statusOf('accounts', { method: 'POST', body })(), (await sandbox.ok(`contacts(${ed})`)).firstname];
    }),
  ],
  ['unknownCallerRefused', 403, 200, statusOf('WhoAmI', { headers: { CallerObjectId: GUIDS[0] } })],
  [
    'optionSetAloneSuffices',
    [4, undefined],
    [undefined, 4],
    async () => {
      const path =
        "EntityDefinitions(LogicalName='sbx_specimen')/Attributes/Microsoft.Dynamics.CRM.PicklistAttributeMetadata";
      const [{ OptionSet, GlobalOptionSet }] = await sandbox.rows(path, { $expand: 'OptionSet,GlobalOptionSet' });
      return [OptionSet?.Options.length, GlobalOptionSet?.Options.length];
    },
  ],
])('%s can be reversed', async (guess, assumed, reversed, ask) => {
  expect(await ask()).toEqual(assumed);
  await sandbox.control('POST', 'reset');
  await sandbox.configure({ opposite: [guess] });
  expect(await ask()).toEqual(reversed);
});

test('a fraction that is kept is not returned, and a cookie that drops it repeats rows', async () => {
  await sandbox.configure({ opposite: ['datesKeepWholeSeconds', 'cookiesKeepFractions'] });
  await sandbox.add(
    'sbx_specimen',
    FRACTIONS.map((sbx_datetime) => ({ sbx_datetime })),
  );
  const first = await sandbox.ok('sbx_specimens', { $orderby: 'sbx_datetime' }, TWO_TO_A_PAGE);
  expect(first.value[0].sbx_datetime).toBe('2024-01-01T00:00:00Z');
  expect(await where('sbx_datetime eq 2024-01-01T00:00:00Z')()).toEqual([]);
  expect(await sandbox.rows(first['@odata.nextLink'])).toHaveLength(3);
});

test('GUIDs that sort as text still join and match', async () => {
  const { beta } = await addFamily(sandbox);
  await sandbox.configure({ opposite: ['guidsSortAsSqlServer'] });
  const link = '<link-entity name="account" from="accountid" to="parentcustomerid"/>';
  expect(await namesOf(sandbox.tryFetch('contact', link + condition('parentcustomerid', 'eq', beta)))).toBe('Di');
});

test('an unknown guess is refused', async () => {
  await expect(sandbox.configure({ opposite: ['pigsFly'] })).rejects.toThrow('400');
});
