import { jsonReply, type Reply } from '../api/messages.js';
import { MAX_ROWS } from '../config.js';
import type { Session } from './session.js';

export interface Page {
  /** What follows `$metadata#`. */
  context: string;
  /** The rows as a JSON array. */
  value: string;
  /** Up to one more than the cap, where a count was asked for. */
  count?: number;
  nextLink?: string;
  pagingCookie?: string;
  moreRecords?: boolean;
  /** Whether `odata.maxpagesize` was honoured. */
  isSized?: boolean;
}

export function pageReply(session: Session, page: Page): Reply {
  const { count, nextLink } = page;
  const capped = count === undefined ? undefined : Math.min(count, MAX_ROWS);
  const annotations = Object.entries({
    ...(session.can('countAnnotations') && {
      totalrecordcount: capped ?? -1,
      totalrecordcountlimitexceeded: (count ?? 0) > MAX_ROWS,
      globalmetadataversion: String(session.environment.metadataVersion),
    }),
    fetchxmlpagingcookie: page.pagingCookie,
    morerecords: (page.moreRecords && session.can('moreRecords')) || undefined,
  }).filter(([name]) => session.preferences.wantsAnnotation(`Microsoft.Dynamics.CRM.${name}`));
  const head = JSON.stringify({
    '@odata.context': `${session.root}$metadata#${page.context}`,
    '@odata.count': capped,
    ...Object.fromEntries(annotations.map(([name, value]) => [`@Microsoft.Dynamics.CRM.${name}`, value])),
  });
  const tail = nextLink ? `,"@odata.nextLink":${JSON.stringify(nextLink)}` : '';
  const body = `${head.slice(0, -1)},"value":${page.value}${tail}}`;
  return jsonReply(200, body, session.preferences.appliedHeader({ pageSize: page.isSized }));
}
