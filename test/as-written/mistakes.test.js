import { fetchOf } from '../support/data.js';
import { failureOf, useServers } from '../support/harness.js';

const servers = useServers();
const filter = (text, params) => ['filter', { table: 'contact', filter: text, params }];
const fetchxml = (inner) => ['fetchxml', { fetchXml: fetchOf('contact', inner) }];
const condition = (attribute, operator, value) =>
  fetchxml(
    `<filter><condition attribute="${attribute}" operator="${operator}" ${value === undefined ? '' : `value="${value}"`}/></filter>`,
  );

function expectAdvice({ status, message, hint }, words) {
  expect([status, `${message} ${hint}`]).toEqual([400, expect.stringMatching(words)]);
  expect(`${message} ${hint ?? ''}`).not.toMatch(/Expected |undefined/);
}

test.each([
  [...filter('_parentcustomerid_value eq  and statecode eq 0'), /value is missing/],
  [...filter('(statecode eq )'), /value is missing/],
  [...filter('contains(lastname,)'), /value is missing/],
  [...filter('statecode eq  or (statecode eq 1)'), /value is missing/],
  [...filter('parentcustomerid eq @id', { id: '' }), /value is missing/],
  [...condition('parentcustomerid', 'eq', ''), /value is missing/],
  [...condition('birthdate', 'on', ''), /value is missing/],
  [...condition('lastname', 'eq'), /is missing.*operator="null"/],
  [...filter("ownerid/fullname eq 'a'"), /owninguser/],
  ['expand', { table: 'task', expand: 'ownerid($select=name)' }, /owninguser/],
  ['select', { table: 'contact', select: 'parentcustomeridtype' }, /parentcustomerid_table/],
  [...fetchxml('<attribute name="parentcustomeridtype"/>'), /parentcustomerid_table/],
  [...filter("parentcustomeridname eq 'a'"), /parentcustomerid_\w+\/\w*name/],
  [...filter("parentcustomerid eq 'Contoso'"), /holds an id.*parentcustomerid_\w+\//],
  [...filter("contains(parentcustomerid,'Contoso')"), /parentcustomeridname in FetchXML/],
  [...condition('parentcustomerid', 'eq', 'Contoso'), /parentcustomeridname in FetchXML/],
  [...filter("statecode_formatted eq 'Active'"), /statecode eq 'Label'/],
  [...condition('lastname', 'contains', 'a'), /operator="like"/],
  [...condition('lastname', 'does-not-contain', 'a'), /operator="not-like"/],
  [...condition('lastname', 'equals', 'a'), /eq, ne/],
  [...filter("firstname eq @p1&@p1='Robert'"), /params/],
  ['select', { table: 'contact', select: 'lastname&$top=2' }, /own input/],
  ['aggregate', { table: 'contacts?$select=lastname', measures: 'count' }, /as url/],
  ['page', { table: 'contact', $skip: 5 }, /nextLink/],
  ['expand', { table: 'contact', expand: 'Contact_Tasks($skip=5)' }, /nextLink/],
  ['page', { table: 'contact', $apply: 'groupby((jobtitle))' }, /aggregate endpoint/],
  [...filter('statecode/Value eq 0'), /without \/Value/],
  [...filter("contactid eq guid'5a3b1e00-d47a-4f17-9c01-5a4d504c4501'"), /older/],
  [...filter("createdon ge datetime'2025-01-01'"), /older/],
  [...filter('contactid eq @id', { id: "guid'5a3b1e00-d47a-4f17-9c01-5a4d504c4501'" }), /older/],
  [...filter("substringof('a',lastname)"), /contains\(/],
  [...filter("Email eq 'a'"), /logical name: emailaddress1/],
  [...filter("Job Title eq 'a'"), /logical name: jobtitle/],
  ['select', { table: 'contact', select: 'lastname, Job Title' }, /logical name: jobtitle/],
  [...fetchxml('<attribute name="Job Title"/>'), /logical name: jobtitle/],
  ['page', { table: 'Currency' }, /logical name: transactioncurrency/],
  [...filter('statecode eq Active'), /single quotes.*'Active' \(0\)/],
  [...filter('statecode in (Active)'), /single quotes/],
  ['listrows', { entityNam: 'contacts' }, /Did you mean 'entityName'/],
  [...filter('jobtitle eq Ski Instructor'), /single quotes/],
  ['expand', { table: 'contact', expand: 'tasks' }, /lead to it are: Contact_Tasks/],
  [...filter('task/any()'), /lead to it are: Contact_Tasks/],
  [...filter("contains(tolower(lastname),'a')"), /regard to case/],
  [...filter('year(createdon) eq 2025'), /two dates/],
  [...filter('length(lastname) gt 1'), /no function named length/],
  [...filter('createdon lt addDays(utcNow(),-1)'), /not evaluated/],
  [...filter('createdon lt @{utcNow()}'), /not evaluated/],
  [...filter('createdon lt @at', { at: 'utcNow()' }), /not evaluated/],
  [...condition('createdon', 'lt', 'utcNow()'), /not evaluated/],
  [...filter('createdon ge Sat Mar 01 2025 12:00:00 GMT+0100'), /2025-04-03/],
  [...filter('createdon ge March 1, 2025'), /2025-04-03/],
  [...filter('createdon ge 1 March 2025'), /2025-04-03/],
  [...filter('createdon ge 4/23/1980 10:00'), /2025-04-03/],
  [...filter('createdon ge 4/23/80'), /year has two digits/],
  [...filter('createdon ge 23/23/1980'), /not a date/],
  [...filter('Contact_Tasks/$count gt 0'), /any\(\)/],
  ['fetchxml', { fetchXml: 'var xml = ["<fetch>",\n"</fetch>"].join("");' }, /source code/],
  [...fetchxml('<condition attribute="lastname" operator="null"/>'), /inside <filter>/],
  ['fetchxml', { fetchXml: '<fetch><entity name="contact"/><filter/></fetch>' }, /inside <entity>/],
  [...filter('lastname ?? 1'), /An example/],
])('%s %j', async (endpoint, input, words) => expectAdvice(await servers.error(endpoint, input), words));

test.each(["table=account&filter=name%20eq%20'Salt%20&%20Pepper'", 'table=account&filter=name%20eq%20@v&params.v=R&D'])(
  'a raw & in %s is named',
  async (query) => expectAdvice(failureOf(await servers.app.get('filter', query)), /%26/),
);

test('FetchXML that is sent as a body with its quotes and plus signs is named', async () => {
  const body = '"<fetch>" +\n"</fetch>"';
  expectAdvice(failureOf(await servers.app.request('fetchxml', { method: 'POST', body })), /source code/);
});

test.each([
  ['page', { table: 'warehouse' }],
  ['page', { table: 'contact', zebra: 1 }],
  ['savedquery', { name: 'Overdue invoices' }],
  [...filter('shoesize eq 1')],
  [...filter("contains(statecod,'a')")],
  [...filter('Contact_Task/subject eq null')],
  ['aggregate', { table: 'contact', measures: 'sum(jobtitel)' }],
])('%s %j is offered no name that is far off or would not work', async (endpoint, input) => {
  const { status, hint = '' } = await servers.error(endpoint, input);
  expect([Math.floor(status / 100), hint]).toEqual([4, expect.not.stringContaining('Did you mean')]);
});

test.each([
  [{ table: 'sbx_specimen', select: 'memo' }, /sbx_memo/],
  [{ table: 'account', select: 'nmae' }, /'name'/],
  [{ table: 'acounts' }, /'accounts'/],
])('%j is offered the near one', async (input, words) => expectAdvice(await servers.error('page', input), words));

test('advice names no table that DATAVERSE_TABLES leaves out', async () => {
  const app = await servers.newApp({ DATAVERSE_TABLES: 'contact' });
  for (const input of [
    { table: 'Currency' },
    { table: 'contact', expand: 'tasks' },
    { table: 'contact', filter: "parentcustomeridname eq 'a'" },
  ]) {
    const { status, hint = '' } = failureOf(await app.post('page', input));
    expect([status, hint]).toEqual([400, expect.not.stringMatching(/transactioncurrency|_Tasks|account/)]);
  }
});
