import { jsonReply, type Reply } from '../api/messages.js';
import { KINDS } from '../schema/kinds.js';
import type { Table } from '../schema/types.js';
import type { Session } from './session.js';

export interface Count {
  value: number;
  isCapped: boolean;
}

export interface Page {
  /** What follows `$metadata#`. */
  context: string;
  /** The rows as a JSON array. */
  value: string;
  /** Where one was asked for. */
  count?: Count;
  nextLink?: string;
  deltaLink?: string;
  pagingCookie?: string;
  moreRecords?: boolean;
  /** Whether `odata.maxpagesize` was honoured. */
  isSized?: boolean;
  /** Whether `odata.track-changes` was. */
  isTracked?: boolean;
  /** Whether the reply holds nothing but its delta link, if it has one. */
  isBare?: boolean;
}

/** Counts the rows of a FROM and WHERE, as far as the table allows. */
export function countOf(session: Session, { kind }: Table, rows: string): Count {
  const { maxRows } = KINDS[kind];
  const found = session.countUpTo(maxRows, rows);
  return { value: Math.min(found, maxRows), isCapped: found > maxRows };
}

export function pageReply(session: Session, page: Page): Reply {
  const { count, nextLink, deltaLink } = page;
  const headers = session.preferences.appliedHeader({ pageSize: page.isSized, tracking: page.isTracked });
  if (page.isBare) return jsonReply(200, JSON.stringify({ '@odata.deltaLink': deltaLink }), headers);
  const annotations = Object.entries({
    ...(session.can('countAnnotations') && {
      totalrecordcount: count?.value ?? -1,
      totalrecordcountlimitexceeded: count?.isCapped ?? false,
      globalmetadataversion: String(session.environment.metadataVersion),
    }),
    fetchxmlpagingcookie: page.pagingCookie,
    morerecords: (page.moreRecords && session.can('moreRecords')) || undefined,
  }).filter(([name]) => session.preferences.wantsAnnotation(`Microsoft.Dynamics.CRM.${name}`));
  const head = JSON.stringify({
    '@odata.context': `${session.root}$metadata#${page.context}`,
    '@odata.deltaLink': deltaLink,
    '@odata.count': count?.value,
    ...Object.fromEntries(annotations.map(([name, value]) => [`@Microsoft.Dynamics.CRM.${name}`, value])),
  });
  const tail = nextLink ? `,"@odata.nextLink":${JSON.stringify(nextLink)}` : '';
  const body = `${head.slice(0, -1)},"value":${page.value}${tail}}`;
  return jsonReply(200, body, headers);
}
