import { addFamily, ALL_ANNOTATIONS, CRM, failure, FORMATTED, pluck } from './harness.js';
import { useOnPremises } from './on-premises.js';

const servers = { 9.1: useOnPremises('9.1'), 8.2: useOnPremises('8.2') };
const { 9.1: newer, 8.2: older } = servers;
const CONTACT = "EntityDefinitions(LogicalName='contact')";
const parent = (inner = '', more = '') =>
  `<link-entity name="account" from="accountid" to="parentcustomerid" alias="a" ${more}>${inner}</link-entity>`;

describe('the address', () => {
  test.each([
    ['9.1', '9.2'],
    ['8.2', '9.0'],
  ])('%s answers under its organisation, up to its own version', async (version, higher) => {
    const sandbox = servers[version];
    expect((await sandbox.ok('RetrieveVersion()')).Version.slice(0, 3)).toBe(version);
    const paths = [
      '/contoso/api/data/v8.0/WhoAmI',
      `/contoso/api/data/v${higher}/WhoAmI`,
      `/api/data/v${version}/WhoAmI`,
      '/msi/token',
    ];
    expect(pluck(await Promise.all(paths.map((path) => sandbox.webApi(path))), 'status')).toEqual([200, 404, 404, 404]);
  });

  test('links and the parts of a batch keep the path', async () => {
    expect(await older.followLinks('savedqueries', {}, 'odata.maxpagesize=2')).toHaveLength(5);
    const part =
      'Content-Type: application/http\r\nContent-Transfer-Encoding: binary\r\n\r\nGET accounts HTTP/1.1\r\n\r\n';
    const init = {
      method: 'POST',
      headers: { 'content-type': 'multipart/mixed; boundary=b' },
      body: `--b\r\n${part}\r\n--b--\r\n`,
    };
    expect((await older.webApi('$batch', init)).text).toContain('/contoso/api/data/v8.2/$metadata#accounts');
  });
});

describe('sign-in', () => {
  const challenge = async () => (await newer.call('/contoso/api/data/v9.1/')).headers.get('www-authenticate');

  test('the challenge names AD FS and the resource, or only Windows', async () => {
    expect(await challenge()).toBe(
      `Bearer authorization_uri=${newer.origin}/adfs/oauth2/authorize, resource_id=${newer.origin}/`,
    );
    await newer.configure({ signIn: 'windows' });
    expect(await challenge()).toBe('Negotiate, NTLM');
    expect(pluck([await newer.get('WhoAmI'), await newer.askForToken()], 'status')).toEqual([401, 404]);
  });

  test.each([
    ['adfs', { password: 'wrong' }, 'invalid_grant', 'MSIS9659'],
    ['adfs', { client_id: 'other' }, 'invalid_client', 'MSIS9607'],
    ['adfs', { resource: undefined }, 'unauthorized_client', 'MSIS9605'],
    ['adfs-confidential', {}, 'invalid_client', 'MSIS9622'],
    ['adfs-2012', {}, 'unsupported_grant_type', 'MSIS9611'],
  ])('%s refuses %j', async (signIn, changes, error, code) => {
    await newer.configure({ signIn });
    expect(await newer.askForToken(changes)).toMatchObject({
      status: 400,
      body: { error, error_description: expect.stringContaining(code) },
    });
  });

  test.each([
    ['password', 200],
    ['client_credentials', 401],
  ])("a confidential client's %s token gets %i", async (grant_type, status) => {
    await newer.configure({ signIn: 'adfs-confidential' });
    const { body } = await newer.askForToken({ grant_type, client_secret: 'sandbox-secret' });
    expect(body.expires_in).toBe(3600);
    expect((await newer.webApi('WhoAmI', { headers: { authorization: `Bearer ${body.access_token}` } })).status).toBe(
      status,
    );
  });

  test('trap: CallerObjectId is ignored, and MSCRMCallerID is not', async () => {
    const { systemuserid, objectId } = await newer.control('POST', 'users', {});
    const userWith = async (headers) => (await newer.webApi('WhoAmI', { headers })).body.UserId;
    expect(await userWith({ CallerObjectId: objectId })).toBe(await userWith({}));
    expect(await userWith({ MSCRMCallerID: systemuserid })).toBe(systemuserid);
  });
});

const odata = (path, options) => (sandbox) => sandbox.get(path, options);
const fetchXml = (inner) => (sandbox) => sandbox.tryFetch('contact', inner);
const valueOf = (other) => `<filter><condition attribute="firstname" operator="eq" valueof="${other}"/></filter>`;

test.each([
  ['expandInLists', 200, 200, odata('accounts', { $expand: 'primarycontactid' })],
  ['nestedExpand', 200, 400, odata('accounts', { $expand: 'primarycontactid($expand=createdby)' })],
  ['filterByLookupKey', 200, 200, odata('accounts', { $filter: 'primarycontactid/contactid ne null' })],
  ['filterByLookupColumn', 200, 400, odata('accounts', { $filter: "primarycontactid/fullname eq 'a'" })],
  [
    'filterOverSeveralLookups',
    200,
    400,
    odata('accounts', { $filter: 'primarycontactid/createdby/systemuserid ne null' }),
  ],
  ['lambdas', 200, 400, odata('accounts', { $filter: 'Account_Tasks/any()' })],
  ['apply', 200, 400, odata('accounts', { $apply: 'aggregate($count as n)' })],
  ['newerLinkTypes', 200, 400, fetchXml(parent('', 'link-type="exists"'))],
  ['columnComparison', 200, 400, fetchXml(valueOf('lastname'))],
  ['columnComparison', 200, 400, odata('contacts', { $filter: 'firstname eq lastname' })],
  ['crossTableComparison', 400, 400, fetchXml(parent() + valueOf('a.name'))],
  ['orderByEntityName', 200, 400, fetchXml(`${parent()}<order entityname="a" attribute="name"/>`)],
  ['fifteenLinks', 400, 400, fetchXml('<link-entity name="contact" from="contactid" to="contactid"/>'.repeat(11))],
  ['totalRecordCount', 200, 404, odata('RetrieveTotalRecordCount(EntityNames=@p)', { '@p': '["task"]' })],
  ['metadataByName', 200, 200, odata(CONTACT)],
  ['tableType', 400, 400, odata(CONTACT, { $select: 'TableType' })],
  ['dataProviderId', 200, 400, odata(CONTACT, { $select: 'DataProviderId' })],
  ['isValidODataAttribute', 400, 400, odata(`${CONTACT}/Attributes`, { $select: 'IsValidODataAttribute' })],
])('%s gets %i on 9.1 and %i on 8.2, and can be switched', async (ability, onNewer, onOlder, ask) => {
  expect([(await ask(newer)).status, (await ask(older)).status]).toEqual([onNewer, onOlder]);
  await newer.configure({ abilities: { [ability]: onNewer !== 200 } });
  expect((await ask(newer)).status === 200).toBe(onNewer !== 200);
});

test('trap: 8.2 sends no morerecords, and a cookie only while rows remain', async () => {
  await addFamily(older);
  const annotations = async (count) =>
    Object.keys(await older.fetch('contact', '', `count="${count}"`)).filter((key) => key.startsWith(CRM));
  expect(await annotations(4)).toEqual([`${CRM}fetchxmlpagingcookie`]);
  expect(await annotations(5)).toEqual([]);
  expect((await older.get('WhoAmI')).headers.get('x-ms-dop-hint')).toBeNull();
});

test('trap: in a list, 8.2 gives an empty collection and a link', async () => {
  const { alpha } = await addFamily(older);
  const $expand = 'contact_customer_accounts($select=firstname)';
  const [row] = await older.rows('accounts', { $expand });
  expect(row.contact_customer_accounts).toEqual([]);
  expect(await older.rows(row['contact_customer_accounts@odata.nextLink'])).toHaveLength(3);
  expect((await older.ok(`accounts(${alpha})`, { $expand })).contact_customer_accounts).toHaveLength(3);
});

test("version 8 escapes a linked column's key, on any server", async () => {
  await Promise.all([addFamily(older), addFamily(newer)]);
  const link = parent('<attribute name="statecode"/>');
  expect((await older.fetchRows('contact', link))[0]).toMatchObject({
    a_x002e_statecode: 0,
    a_x002e_statecode_x0040_OData_x002e_Community_x002e_Display_x002e_V1_x002e_FormattedValue: 'Active',
  });
  await older.configure({ abilities: { plainLinkedAnnotations: true } });
  expect((await older.fetchRows('contact', link))[0][`a_x002e_statecode${FORMATTED}`]).toBe('Active');
  expect((await newer.fetchRows('contact', link))[0]['a.statecode']).toBe(0);
  const fetchXml = `<fetch><entity name="contact">${link}</entity></fetch>`;
  expect((await newer.rows('../v8.2/contacts', { fetchXml }, ALL_ANNOTATIONS))[0].a_x002e_statecode).toBe(0);
});

test('on 8.2 a column named like its table gains a 1, and no column is a multi-select', async () => {
  await older.control('PUT', 'columns/sbx_specimen/sbx_specimen', { type: 'text' });
  await older.add('sbx_specimen', [{ sbx_specimen: 'twin' }]);
  expect(await older.rows('sbx_specimens', { $select: 'sbx_specimen1' })).toMatchObject([{ sbx_specimen1: 'twin' }]);
  expect(await older.fetchRows('sbx_specimen', '<attribute name="sbx_specimen"/>')).toMatchObject([
    { sbx_specimen1: 'twin' },
  ]);
  for (const $select of ['sbx_specimen', 'sbx_choices'])
    expect((await older.get('sbx_specimens', { $select })).status).toBe(400);
  expect(
    (await older.get(`${CONTACT}/Attributes/Microsoft.Dynamics.CRM.MultiSelectPicklistAttributeMetadata`)).status,
  ).toBe(404);
});

test('errors can come without a code, and an unknown ability is refused', async () => {
  await older.configure({ abilities: { errorCodes: false } });
  expect(failure(await older.get('nothing'))).toEqual([404, '']);
  await expect(older.configure({ abilities: { flying: true } })).rejects.toThrow('400');
});
