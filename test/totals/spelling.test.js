import { pluck } from '../support/data.js';
import { useServers } from '../support/harness.js';

const servers = useServers();
const BY_COUNT = { table: 'task', measures: 'count', groupBy: 'subject', orderBy: 'count desc', pageSize: 1 };

async function fill(subjects) {
  await servers.reset({ aggregateLimit: 2 });
  return servers.add(
    'task',
    subjects.map((subject, index) => ({ subject, createdon: `${2020 + 2 * index}-01-01T00:00:00Z` })),
  );
}
/** The first range alone has no start. */
const delayFirstRange = () =>
  servers.fault({
    kind: 'status',
    status: 503,
    match: '<filter type="and"><condition attribute="activityid" operator="lt"',
    times: 2,
  });

test.each([
  ['Émile', 'Emile'],
  ['EMILE', 'emile'],
])('the group of %s and %s is spelt one way, whichever range answers first', async (early, late) => {
  await fill([early, 'x', late]);
  expect(pluck(await servers.rows('aggregate', BY_COUNT, delayFirstRange), 'subject')).toEqual([early, 'x']);
  await delayFirstRange();
  expect(pluck(await servers.rows('aggregate', BY_COUNT), 'subject')).toEqual([early, 'x']);
});

test('a group is found again when Dataverse spells it another way', async () => {
  const [first] = await fill(['Émile', 'x', 'Emile']);
  const respell = () => servers.write('PATCH', `tasks(${first})`, { subject: 'Emile' });
  expect(pluck(await servers.rows('aggregate', BY_COUNT, respell), 'subject')).toEqual(['Émile', 'x']);
});

test('the least and the greatest text do not depend on the order of the rows', async () => {
  for (const subjects of [
    ['abc', 'ABC'],
    ['ABC', 'abc'],
  ]) {
    await fill(subjects);
    expect(
      await servers.rows('aggregate', { table: 'task', measures: 'min(subject) as low, max(subject) as high' }),
    ).toEqual([{ low: 'ABC', high: 'abc' }]);
  }
});
