import { expect } from '@jest/globals';
import { parse } from 'lossless-json';
import { comparable } from './random-data.js';

/** A row as text, in which values that Dataverse takes as equal are spelt alike. */
export const signature = (types, values, data) =>
  values.map((value, index) => String(comparable(types[index], value, data))).join(' | ');

export function randomPaging(dice, total) {
  const pageSize = dice.oneIn(8) ? undefined : Math.max(dice.pick([1, 1, 2, 3, 5]), Math.ceil(total / 12));
  return { pageSize, top: dice.oneIn(4) ? 1 + dice.below(total + 1) : undefined, count: dice.oneIn(2) };
}

function compareSorts(a, b, descending) {
  const index = a.findIndex((value, at) => value !== b[at]);
  if (index === -1) return 0;
  const isLess = a[index] === null || (b[index] !== null && a[index] < b[index]);
  return isLess === descending[index] ? 1 : -1;
}

/** What each older server has no way to do, even in FetchXML. */
const LACKED = {
  9.1: /\/all\(|v\d\/\w+\/\w+[ ,/]/,
  8.2: /\/(any|all)\(|link-type="exists"|<order [^>]*entityname/,
};

/** Only a query that uses what its server lacks may be refused, and only as not_supported. */
export async function isRightlyRefused({ sandbox, error }, endpoint, input) {
  if (!LACKED[sandbox.server]?.test(input.filter ?? input.fetchXml ?? '')) return false;
  return (await error(endpoint, input)).code === 'not_supported';
}

async function readPages({ app }, endpoint, input) {
  const pages = [];
  for (let next = input; next && pages.length < 100;) {
    const { status, text, body } = await app.post(endpoint, next);
    if (status !== 200) throw new Error(`Page ${pages.length + 1} gave ${status}: ${text}`);
    pages.push({ ...body, value: parse(text, undefined, String).value });
    next = body.cursor && { cursor: body.cursor };
  }
  return pages;
}

/**
 * Follows a query's pages and compares them with `expected`, a list of `{ signature, sorts }`. Rows that tie on every
 * sort may come in any order.
 */
export async function expectPages(servers, endpoint, input, { expected, descending, signatureOf }) {
  if (await isRightlyRefused(servers, endpoint, input)) return;
  try {
    const pages = await readPages(servers, endpoint, input);
    const { pageSize = 5000, top = Infinity, count } = input;
    const total = Math.min(top, expected.length);
    const sizes = Array.from({ length: Math.ceil(total / pageSize) || 1 }, (_, page) =>
      Math.min(pageSize, total - page * pageSize),
    );
    const left = expected.toSorted((a, b) => compareSorts(a.sorts, b.sorts, descending));
    for (const row of pages.flatMap(({ value }) => value)) {
      const due = left.filter(({ sorts }) => compareSorts(sorts, left[0].sorts, descending) === 0);
      const signatures = due.map((each) => each.signature);
      expect(signatures).toContain(signatureOf(row));
      left.splice(signatures.indexOf(signatureOf(row)), 1);
    }
    expect(pages.map(({ value }) => value.length)).toEqual(sizes);
    expect(pages.map((page) => page.count)).toEqual(pages.map(() => (count ? expected.length : undefined)));
  } catch (error) {
    throw new Error(`${endpoint} ${JSON.stringify(input)}\n${error.message}`, { cause: error });
  }
}
