import { pluck } from '../support/data.js';
import { SERVERS, useServer } from '../support/harness.js';

const NAMES = ['[draft', 'done]', '2) Ring', '(open', "D'Arcy", 'say "hi', 'a\\', '\\u0041', '{x;y', 'tab\there'];

describe.each(SERVERS)('text in a list, on %s', (server) => {
  const servers = useServer(server, {
    async fill({ add }) {
      const [parentcustomerid] = await add('account', [{ name: 'Lists' }]);
      await add(
        'contact',
        [...NAMES, 'plain'].map((lastname) => ({ lastname, parentcustomerid })),
      );
    },
  });
  const found = async (filter, params) =>
    pluck(await servers.rows('filter', { table: 'contact', select: 'lastname', filter, params }), 'lastname');

  test.each(NAMES)('%j stands for itself', async (name) => {
    const params = { names: [name, 'nobody'] };
    expect(await found('lastname in @names', params)).toEqual([name]);
    expect(await found("Between(PropertyName='lastname',PropertyValues=@pair)", { pair: [name, name] })).toEqual([
      name,
    ]);
    expect(await found('lastname not in @names', params)).toHaveLength(NAMES.length);
    const expand = 'contact_customer_accounts($select=lastname;$filter=lastname in @names)';
    const [account] = await servers.rows('expand', { table: 'account', expand, params });
    expect(pluck(account.contact_customer_accounts, 'lastname')).toEqual([name]);
  });

  test('no bracket, quote or backslash is sent as itself', async () => {
    const input = { table: 'contact', filter: 'lastname in @names', params: { names: [`"\\'()`, '[]{};'] } };
    expect((await servers.sent('filter', input)).at(-1)).toContain(
      String.raw`["\u0022\u005c\u0027\u0028\u0029","\u005b\u005d\u007b\u007d\u003b"]`,
    );
  });
});
