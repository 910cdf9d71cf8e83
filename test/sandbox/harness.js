import { sandboxForFile } from '../support/servers.js';

export const ALL_ANNOTATIONS = 'odata.include-annotations="*"';
export const FORMATTED = '@OData.Community.Display.V1.FormattedValue';
export const CRM = '@Microsoft.Dynamics.CRM.';

export const query = (options) =>
  Object.entries(options)
    .map(([name, value]) => `${name}=${encodeURIComponent(value)}`)
    .join('&');
export const pluck = (rows, key) => rows.map((row) => row[key]);
export const failure = ({ status, body }) => [status, body?.error?.code];
export const escapeXml = (text) => String(text).replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
export const innerCookie = (annotation) =>
  decodeURIComponent(decodeURIComponent(/pagingcookie="([^"]*)"/.exec(annotation)[1]));

/** One sandbox for the file, reset before each test. */
export function useSandbox(env) {
  const sandbox = {};
  beforeAll(async () => Object.assign(sandbox, await sandboxForFile(env)));
  beforeEach(() => (env ? undefined : sandbox.control('POST', 'reset')));
  afterAll(() => sandbox.stop());

  sandbox.get = (path, options = {}, prefer) =>
    sandbox.webApi([path, query(options)].filter(Boolean).join('?'), { headers: prefer ? { prefer } : {} });
  sandbox.ok = async (...given) => {
    const { status, body, text } = await sandbox.get(...given);
    if (status !== 200) throw new Error(`${status}: ${text}`);
    return body;
  };
  sandbox.rows = async (...given) => (await sandbox.ok(...given)).value;

  const fetchArguments = (table, inner, attributes = '') => [
    table === 'sbx_specimen_contact' ? `${table}set` : `${table.replace(/y$/, 'ie')}s`,
    { fetchXml: `<fetch ${attributes}><entity name="${table}">${inner}</entity></fetch>` },
    ALL_ANNOTATIONS,
  ];
  sandbox.tryFetch = (...given) => sandbox.get(...fetchArguments(...given));
  sandbox.fetch = (...given) => sandbox.ok(...fetchArguments(...given));
  sandbox.fetchRows = async (...given) => (await sandbox.fetch(...given)).value;

  /** Pages as Microsoft's documentation says to, with the cookie whenever there is one. */
  sandbox.fetchPages = async (table, inner, attributes, maxPages = 50) => {
    const rows = [];
    for (let page = 1, cookie = ''; page <= maxPages; page++) {
      const body = await sandbox.fetch(table, inner, `${attributes} page="${page}" ${cookie}`);
      rows.push(...body.value);
      if (!body[`${CRM}morerecords`]) break;
      const annotation = body[`${CRM}fetchxmlpagingcookie`];
      cookie = annotation ? `paging-cookie="${escapeXml(innerCookie(annotation))}"` : '';
    }
    return rows;
  };

  sandbox.followLinks = async (path, options, prefer) => {
    let body = await sandbox.ok(path, options, prefer);
    const rows = [...body.value];
    for (let pages = 1; body['@odata.nextLink'] && pages < 50; pages++) {
      body = await sandbox.ok(body['@odata.nextLink'], {}, prefer);
      rows.push(...body.value);
    }
    return rows;
  };
  return sandbox;
}

/** Three accounts: Alpha with contacts Ann, Bob and Cy; Beta with Di; Gamma with none. Ed has no account. */
export async function addFamily(sandbox) {
  const [alpha, beta, gamma] = await sandbox.add('account', [{ name: 'Alpha' }, { name: 'Beta' }, { name: 'Gamma' }]);
  const [ann, bob, cy, di, ed] = await sandbox.add('contact', [
    { firstname: 'Ann', parentcustomerid: alpha, annualincome: 10 },
    { firstname: 'Bob', parentcustomerid: alpha, annualincome: 20 },
    { firstname: 'Cy', parentcustomerid: alpha },
    { firstname: 'Di', parentcustomerid: beta, annualincome: 40 },
    { firstname: 'Ed' },
  ]);
  await sandbox.add('task', [
    { subject: 'Call', regardingobjectid: ann },
    { subject: 'Write', regardingobjectid: di, createdon: '2020-01-01' },
  ]);
  return { alpha, beta, gamma, ann, bob, cy, di, ed };
}
