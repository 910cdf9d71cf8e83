import { addFamily, pluck, useSandbox } from './harness.js';

const sandbox = useSandbox();
const secure = (name, body) => sandbox.control('PUT', `secured/contact/${name}`, body);
const column = async (name, options) => pluck(await sandbox.rows('contacts', options), name);
const securedNames = async () =>
  pluck(
    await sandbox.rows("EntityDefinitions(LogicalName='contact')/Attributes", { $filter: 'IsSecured eq true' }),
    'LogicalName',
  );

test('trap: a hidden value counts as null in rows, filters, orders and totals', async () => {
  const { di } = await addFamily(sandbox);
  await secure('annualincome', { value: 'hidden', rows: [di] });
  expect(await securedNames()).toEqual(['annualincome', 'annualincome_base']);
  expect(await column('annualincome', { $orderby: 'annualincome desc' })).toEqual([20, 10, null, null, null]);
  expect(await column('firstname', { $filter: 'annualincome_base eq null' })).toEqual(['Cy', 'Di', 'Ed']);
  expect(await column('sum', { $apply: 'aggregate(annualincome with sum as sum)' })).toEqual([30]);
  await secure('annualincome', { value: 'hidden' });
  expect(await column('firstname', { $filter: 'annualincome ne null' })).toEqual([]);
  await sandbox.control('DELETE', 'secured/contact/annualincome');
  expect(await securedNames()).toEqual([]);
});

test('trap: masked text is filtered and sorted by the real value, or by the mask', async () => {
  const [id] = await sandbox.add('contact', [{ jobtitle: 'Buyer' }, { jobtitle: 'Analyst' }, {}]);
  await secure('jobtitle', { value: 'masked' });
  expect(await column('jobtitle', { $orderby: 'jobtitle' })).toEqual([null, '***t', '***r']);
  expect(await column('jobtitle', { $filter: "jobtitle eq 'Buyer'" })).toEqual(['***r']);
  expect((await sandbox.get(`contacts(${id})/jobtitle/$value`)).text).toMatch(/\*{3}r$/);
  await sandbox.configure({ opposite: ['filtersSeeUnmaskedText'] });
  expect(await column('jobtitle', { $orderby: 'jobtitle' })).toEqual([null, '***r', '***t']);
  expect(await column('jobtitle', { $filter: "jobtitle eq 'Buyer'" })).toEqual([]);
});

test('a key cannot be secured, nor a number masked', async () => {
  await expect(secure('contactid', { value: 'hidden' })).rejects.toThrow('400');
  await expect(secure('annualincome', { value: 'masked' })).rejects.toThrow('400');
});
