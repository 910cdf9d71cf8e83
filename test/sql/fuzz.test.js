import { forRandom, PROPERTY_TIMEOUT_MS } from '../paging/random-data.js';
import { unthrottled, useServers } from '../support/harness.js';
import { randomStatement } from './random-sql.js';

const servers = useServers({ fill: unthrottled });
const PIECES =
  `( ) , . * ' " [ ] -- /* ; + - = @p0 @x 0 1e999 -1.5 NULL '' '\u0000' '\ud800' NOT IN LIKE SELECT DISTINCT TOP AS
  OR t0.* t0.ownerid t0.statecodename t0.createdon COUNT(*) YEAR() DATEPART(q,t0.createdon) GETDATE() YEAR(GETDATE())
  DATEADD(yy,99999,GETDATE()) [constructor] (1=1)`.split(/\s+/);

test(
  'a damaged statement gives rows or a 400',
  () =>
    forRandom({ seed: 22, runs: 200 }, async (dice) => {
      const { sql, params } = randomStatement(dice);
      const tokens = sql.split(/\s+/);
      tokens.splice(dice.below(tokens.length), dice.below(2), ...dice.upTo(2, () => dice.pick(PIECES)));
      const { status, text } = await servers.app.post('sql', { sql: tokens.join(' '), params });
      expect([200, 400].includes(status) ? 'fine' : `${tokens.join(' ')}\n${text}`).toBe('fine');
    }),
  PROPERTY_TIMEOUT_MS,
);

test.each([
  ['brackets', `SELECT name FROM account WHERE ${'('.repeat(99)}name = 'x' AND${')'.repeat(99)}`, 400],
  ['subqueries', `SELECT name FROM account WHERE ${'name IN (SELECT name FROM account WHERE '.repeat(99)}`, 400],
  ['NOT', `SELECT name FROM account WHERE ${'NOT '.repeat(50_000)}name = 'x'`, 200],
  ['comments', `SELECT name FROM account ${'/* '.repeat(100_000)}`, 400],
  ['quotes', `SELECT '${"''".repeat(200_000)}`, 400],
])('a long run of %s is answered', async (_, sql, status) => {
  expect((await servers.app.post('sql', { sql })).status).toBe(status);
});
