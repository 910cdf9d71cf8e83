import { fetchOf } from '../support/data.js';
import { failureOf, useServers } from '../support/harness.js';
import { folderOf } from './files.js';

const params = { name: { type: 'string' } };
const QUERIES_DIR = folderOf({
  mine: { endpoint: 'userquery', query: { name: 'By name' }, params },
  first: { query: { table: 'contact', top: 2 } },
});
const servers = useServers({
  appEnv: { QUERIES_DIR },
  fill: ({ add }) => add('contact', [{ lastname: 'a' }, { lastname: 'b' }, { lastname: 'c' }]),
});

test('a view that no longer uses its param gives an error, and not all its rows', async () => {
  const condition = '<filter><condition attribute="lastname" operator="eq" value="@name"/></filter>';
  const [id] = await servers.add('userquery', [
    {
      name: 'By name',
      returnedtypecode: 'contact',
      fetchxml: fetchOf('contact', `<attribute name="lastname"/>${condition}`),
    },
  ]);
  expect(await servers.rows('q-mine', { params: { name: 'a' } })).toMatchObject([{ lastname: 'a' }]);
  await servers.write('PATCH', `userqueries(${id})`, { fetchxml: fetchOf('contact', '<attribute name="lastname"/>') });
  expect(await servers.error('q-mine', { params: { name: 'a' } })).toMatchObject({
    code: 'misconfigured',
    message: 'mine.json: The query does not use the param name.',
  });
});

test('a param sent as an input is told how to be one', async () => {
  expect(failureOf(await servers.app.get('q-mine', 'name=a')).hint).toContain('params.name');
});

test("count stops at the file's top", async () => {
  expect((await servers.ok('q-first', { count: true, pageSize: 1 })).count).toBe(2);
});
