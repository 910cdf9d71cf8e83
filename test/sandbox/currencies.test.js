import { ALL_ANNOTATIONS, FORMATTED, pluck, useSandbox } from './harness.js';

const sandbox = useSandbox();
const measure = (method, name = 'revenue') => `<attribute name="${name}" alias="${method}" aggregate="${method}"/>`;
const totals = (inner) => sandbox.fetchRows('account', inner, 'aggregate="true"');
let yen;

beforeEach(async () => {
  [yen] = await sandbox.add('transactioncurrency', [
    { isocurrencycode: 'JPY', currencyname: 'Yen', currencysymbol: '¥', currencyprecision: 0, exchangerate: 150 },
  ]);
  await sandbox.add('account', [{ revenue: 120 }, { revenue: 15_000, transactioncurrencyid: yen }]);
});

test('a row keeps its rate, and its base amount is its amount over that', async () => {
  await sandbox.add('account', [{ revenue: 100, transactioncurrencyid: yen, exchangerate: 3 }]);
  const rows = await sandbox.rows('accounts', { $select: 'revenue,revenue_base,exchangerate' }, ALL_ANNOTATIONS);
  expect(pluck(rows, 'revenue_base')).toEqual([120, 100, 33.3333]);
  expect(rows[1]).toMatchObject({
    exchangerate: 150,
    [`revenue${FORMATTED}`]: '¥15,000',
    [`revenue_base${FORMATTED}`]: '$100.00',
  });
  expect(await sandbox.rows('accounts', { $filter: 'revenue_base eq 100' })).toMatchObject([{ revenue: 15_000 }]);
  await expect(sandbox.add('transactioncurrency', [{ isocurrencycode: 'XXX', exchangerate: 0 }])).rejects.toThrow(
    '400',
  );
});

test('trap: an aggregate is in the base currency, even for a group of one currency', async () => {
  expect(await totals(measure('sum') + measure('max'))).toMatchObject([
    { sum: 220, max: 120, [`sum${FORMATTED}`]: '$220.00' },
  ]);
  const $apply = 'groupby((_transactioncurrencyid_value),aggregate(revenue with sum as sum))';
  expect(pluck(await sandbox.rows('accounts', { $apply }), 'sum').sort()).toEqual([100, 120]);
});

test.each([
  [{ userCurrency: 'JPY' }, 33_000],
  [{ opposite: ['moneyTotalsUseBase'] }, 15_120],
])('with %j the sum is %i, and that of the base column stays', async (settings, sum) => {
  await sandbox.configure(settings);
  expect(await totals(measure('sum'))).toMatchObject([{ sum }]);
  expect(await totals(measure('sum', 'revenue_base'))).toMatchObject([{ sum: 220 }]);
});

test('metadata marks the base columns', async () => {
  const path = "EntityDefinitions(LogicalName='account')/Attributes/Microsoft.Dynamics.CRM.MoneyAttributeMetadata";
  expect(pluck(await sandbox.rows(path, { $filter: 'IsBaseCurrency eq true' }), 'LogicalName')).toEqual([
    'revenue_base',
    'creditlimit_base',
  ]);
});
