// FetchXML sent straight to the sandbox, to show what a caller would get without the app.
import { ALL_ANNOTATIONS, CRM, escapeXml, innerCookie } from '../sandbox/harness.js';

export const COOKIE = `${CRM}fetchxmlpagingcookie`;
export const ANNOTATED = { headers: { prefer: ALL_ANNOTATIONS } };
const MORE = `${CRM}morerecords`;

export const direct = (sandbox, set, xml) => sandbox.webApi(`${set}?fetchXml=${encodeURIComponent(xml)}`, ANNOTATED);

/** Pages as Microsoft's samples do: by the cookie where one comes, and otherwise by number. */
export async function naiveRows(sandbox, set, xml, count, between) {
  const rows = [];
  for (let page = 1, cookie = ''; page <= 50; page++) {
    const paging = `<fetch page="${page}" count="${count}" ${cookie && `paging-cookie="${escapeXml(cookie)}"`}`;
    const { body } = await direct(sandbox, set, xml.replace('<fetch', paging));
    rows.push(...body.value);
    if (!body[MORE]) break;
    cookie = body[COOKIE] ? innerCookie(body[COOKIE]) : '';
    await between?.(page);
  }
  return rows;
}
