import { beforeAll, describe, expect, test } from '@jest/globals';
import { guid, pluck, times } from '../support/data.js';
import { unthrottled, useServers } from '../support/harness.js';

const servers = useServers({ fill: unthrottled });

const [BIG, SMALL, EMPTY] = [guid(1), guid(2), guid(3)];
const FLAT = 'Account_Tasks($select=actualdurationminutes)';
const NESTED = 'Account_Tasks($select=actualdurationminutes;$expand=createdby_task($select=fullname))';
const tasksOf = (id, count) =>
  times(count, (n) => ({ regardingobjectid: { table: 'account', id }, actualdurationminutes: n }));
const minutes = (account) => pluck(account.Account_Tasks, 'actualdurationminutes');
const upTo = (count) => times(count, (n) => n);
const expand = (input) => servers.ok('expand', { table: 'account', explain: true, ...input });

beforeAll(async () => {
  await servers.add(
    'account',
    [BIG, SMALL, EMPTY].map((accountid) => ({ accountid, name: accountid })),
  );
  await servers.add('task', [...tasksOf(BIG, 5003), ...tasksOf(SMALL, 3)]);
  await servers.add(
    'contact',
    times(3, () => ({ lastname: 'Child', parentcustomerid: BIG })),
  );
});

describe('Dataverse alone', () => {
  test('cuts a collection at 5,000 rows, and its link starts again', async () => {
    const [big] = (await servers.sandbox.webApi(`accounts?$select=name&$expand=${FLAT}`)).body.value;
    expect(big.Account_Tasks).toHaveLength(5000);
    const again = await servers.sandbox.webApi(big['Account_Tasks@odata.nextLink'], {
      headers: { prefer: 'odata.maxpagesize=1' },
    });
    expect(again.body.value[0].activityid).toBe(big.Account_Tasks[0].activityid);
  });

  test('cuts it at the page size once an expansion is nested', async () => {
    const { body } = await servers.sandbox.webApi(`accounts?$select=name&$expand=${NESTED}`, {
      headers: { prefer: 'odata.maxpagesize=2' },
    });
    expect(body.value.map(minutes)).toEqual([upTo(2), upTo(2)]);
  });
});

test.each([
  ['flat', { expand: FLAT }, [5003, 3, 0], 3],
  ['nested, going on from the rows already sent', { expand: NESTED }, [5003, 3, 0], 2],
  ['nested, on a small page', { expand: NESTED, pageSize: 2 }, [5003, 3], 4],
  ['nested, under top', { expand: NESTED, top: 2 }, [5003, 3], 2],
  ['flat, by id', { expand: FLAT, id: BIG }, [5003], 3],
  ['nested, by id', { expand: NESTED, id: BIG }, [5003], 2],
  ['flat, with nothing cut', { expand: FLAT, filter: `accountid ne ${BIG}`, pageSize: 2 }, [3, 0], 1],
  ['nested, with nothing cut', { expand: NESTED, filter: `accountid ne ${BIG}`, pageSize: 4 }, [3, 0], 1],
  ['with an inner top that fits', { expand: FLAT.replace(')', ';$top=2)') }, [2, 2, 0], 1],
  ['with an inner top past 5,000', { expand: FLAT.replace(')', ';$top=5001)') }, [5001, 3, 0], 3],
])('a collection comes whole: %s', async (_, input, sizes, requestCount) => {
  const { value, requests } = await expand(input);
  expect(value.map(minutes).map(String)).toEqual(sizes.map(upTo).map(String));
  expect(requests).toHaveLength(requestCount);
});

test('an inner filter and sort hold for the rows read afterwards', async () => {
  const { value } = await expand({
    id: BIG,
    expand: FLAT.replace(')', ';$filter=actualdurationminutes gt 0;$orderby=actualdurationminutes desc)'),
  });
  expect(String(minutes(value[0]))).toBe(String(upTo(5003).slice(1).reverse()));
});

test('a collection that several rows reach through one lookup is read once', async () => {
  const { value, requests } = await expand({
    table: 'contact',
    pageSize: 3,
    expand: `parentcustomerid_account($expand=${FLAT})`,
  });
  expect(value.map((contact) => minutes(contact.parentcustomerid_account).length)).toEqual([5003, 5003, 5003]);
  expect(requests).toHaveLength(3);
});

test('a collection inside a collection comes whole on a page of one', async () => {
  const contacts = await servers.add(
    'contact',
    times(2, () => ({ parentcustomerid: EMPTY })),
  );
  await servers.add(
    'task',
    contacts.flatMap((id) => times(3, () => ({ regardingobjectid: id }))),
  );
  const { value } = await expand({
    filter: `accountid eq ${EMPTY}`,
    pageSize: 1,
    expand: 'contact_customer_accounts($expand=Contact_Tasks)',
  });
  expect(value[0].contact_customer_accounts.map((contact) => contact.Contact_Tasks.length)).toEqual([3, 3]);
});
