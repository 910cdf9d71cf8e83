import { guid, pluck, times } from '../support/data.js';
import { useServers } from '../support/harness.js';

const SPECIMENS = 300;
const servers = useServers({
  async fill({ add, configure }) {
    await configure({ protection: false });
    await add('account', [
      { accountid: guid(1), name: 'Owner' },
      { accountid: guid(2), name: 'Idle' },
    ]);
    await add(
      'contact',
      times(3, (n) => ({
        contactid: guid(10 + n),
        lastname: `c${n}`,
        parentcustomerid: { table: 'account', id: guid(1) },
      })),
    );
    await add(
      'task',
      times(2, (n) => ({ subject: `t${n}`, regardingobjectid: { table: 'contact', id: guid(10) } })),
    );
    const ids = await add(
      'sbx_specimen',
      times(SPECIMENS, (n) => ({ sbx_name: `s${n}`, sbx_accountid: guid(1) })),
    );
    await add(
      'sbx_specimen_contact',
      ids.flatMap((sbx_specimenid, n) => times(n % 4, (c) => ({ sbx_specimenid, contactid: guid(10 + c) }))),
    );
  },
});
const EXPECTED = times(SPECIMENS, (n) => times(n % 4, (c) => `c${c}`));
const keepers = (specimens) => specimens.map((specimen) => pluck(specimen.sbx_specimen_contact, 'lastname'));

test('a many-to-many inside a collection takes a request for each 250 parents', async () => {
  const expand = 'sbx_account_specimens($expand=sbx_specimen_contact($select=lastname))';
  const { value, requests } = await servers.ok('expand', { table: 'account', expand, explain: true });
  expect(value.map((account) => keepers(account.sbx_account_specimens))).toEqual([EXPECTED, []]);
  expect(requests).toHaveLength(3);
  expect(await servers.rows('expand', { table: 'account', id: guid(1), expand })).toEqual([value[0]]);
});

test('a many-to-many beside a lookup holds over the pages', async () => {
  const expand = 'sbx_specimen_contact($select=lastname),sbx_AccountId';
  const rows = await servers.rows('expand', { table: 'sbx_specimen', expand, pageSize: 110 });
  expect(keepers(rows)).toEqual(EXPECTED);
  expect(new Set(rows.map((row) => row.sbx_AccountId.name))).toEqual(new Set(['Owner']));
});

test('a many-to-many has expansions of its own, and each level its options', async () => {
  const inner = 'Contact_Tasks($orderby=subject desc;$top=1),parentcustomerid_account';
  const expand = `sbx_specimen_contact($select=lastname;$filter=lastname ne 'c1';$orderby=lastname desc;$expand=${inner})`;
  const [row] = await servers.rows('expand', { table: 'sbx_specimen', filter: "sbx_name eq 's3'", expand });
  expect(row.sbx_specimen_contact).toMatchObject([
    { lastname: 'c2', Contact_Tasks: [], parentcustomerid_account: { name: 'Owner' } },
    { lastname: 'c0', Contact_Tasks: [{ subject: 't1' }], parentcustomerid_account: { name: 'Owner' } },
  ]);
});

test('a further request that fails is an error, and never an empty list', async () => {
  await servers.fault({ kind: 'status', status: 500, match: 'CRM.In(' });
  expect(
    await servers.error('expand', { table: 'sbx_specimen', expand: 'sbx_specimen_contact,sbx_AccountId' }),
  ).toMatchObject({ status: 502 });
});
