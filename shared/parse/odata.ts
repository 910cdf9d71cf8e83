import { LRUCache } from 'lru-cache';
import { AppError, grouped, type Mistake, quote } from '../errors.js';
import { LIMITS } from '../limits.js';
import type {
  ApplyNode,
  ExpandNode,
  FilterNode,
  GroupingNode,
  MeasureNode,
  SelectNode,
  SortNode,
} from './odata-tree.js';
import { parse } from './odata.peggy';

interface Trees {
  filter: FilterNode;
  select: SelectNode[];
  orderBy: SortNode[];
  expand: ExpandNode[];
  measures: MeasureNode[];
  groupBy: GroupingNode[];
  having: FilterNode;
  $apply: ApplyNode;
}

export type ODataInputName = keyof Trees;

const EXAMPLES: Record<ODataInputName, string> = {
  filter: "lastname eq 'O''Dell' and annualincome gt 50000",
  select: 'fullname,jobtitle',
  orderBy: 'jobtitle asc, annualincome desc',
  expand: 'primarycontactid($select=fullname),Account_Tasks($select=subject;$top=5)',
  measures: 'count, sum(annualincome) as total',
  groupBy: 'jobtitle, year(createdon)',
  having: 'count gt 5 and sum_revenue ge 1000',
  $apply: 'filter(statecode eq 0)/groupby((jobtitle),aggregate($count as count,annualincome with sum as total))',
};

interface SyntaxFailure extends Error {
  /** Null where the grammar gives a message of its own. */
  readonly expected: unknown;
  readonly location: { readonly start: { readonly offset: number } };
}

/** An error at an offset of one of these inputs. People count positions from 1. */
export function errorAt(
  input: ODataInputName,
  at: number,
  message: string,
  hint?: string,
  mistake?: Mistake,
): AppError {
  return new AppError(
    input === 'filter' || input === 'having' ? 'invalid_filter' : 'invalid_input',
    `At position ${at + 1} of ${input}: ${message}`,
    { hint, mistake },
  );
}

/** The closing quotes are optional so that a match never fails, which keeps the scan linear. */
const TOKENS = /'[^']*'?|"[^"\\]*(?:\\.[^"\\]*)*"?|[(),;]|\b(?:and|or)\b/gi;

/** The parser recurses and builds a node for each item, so sizes are checked before it starts. */
function checkSize(input: ODataInputName, text: string): void {
  let depth = 0;
  let items = 1;
  for (const { 0: token, index } of text.matchAll(TOKENS)) {
    if (token === '(') depth++;
    else if (token === ')') depth = Math.max(0, depth - 1);
    else if (!/^['"]/.test(token)) items++;

    if (depth > LIMITS.nestingDepth) {
      const message = `Parentheses nest deeper than the limit of ${LIMITS.nestingDepth}.`;
      throw errorAt(input, index, message, "Flatten it, or replace a chain of 'or' with 'in'.");
    }
    if (items > LIMITS.listItems) {
      const message = `It has more than the limit of ${grouped(LIMITS.listItems)} items.`;
      throw errorAt(input, index, message, 'Send a long list of values in several calls.');
    }
  }
}

function parseAnew<Name extends ODataInputName>(input: Name, text: string, table?: string): Trees[Name] {
  checkSize(input, text);
  try {
    const name = input.replace('$', '');
    return parse(text, { startRule: `Start${name[0]?.toUpperCase()}${name.slice(1)}` }) as Trees[Name];
  } catch (error) {
    if (!(error instanceof Error && 'location' in error)) throw error;
    const { expected, location, message } = error as SyntaxFailure;
    const at = location.start.offset;
    const hint = `An example: ${EXAMPLES[input]}`;
    if (expected === null) throw errorAt(input, at, message.slice(0, 300), hint);
    const rest = text.slice(at);
    const place = rest === '' ? 'It ends too soon.' : `It cannot be read near ${quote(rest.slice(0, 20))}.`;
    throw errorAt(input, at, place, hint, {
      kind: 'odata',
      text: rest,
      before: text.slice(0, at),
      within: input,
      table,
    });
  }
}

/** Flows send the same text with new params all day. Sized by the text, since a tree grows with it. */
const trees = new LRUCache<string, object>({ max: 500, maxSize: 200_000, sizeCalculation: (_, key) => key.length });

/** `table` is the name that the caller gave the table, for advice. The tree is shared, and never changed. */
export function parseOData<Name extends ODataInputName>(input: Name, text: string, table?: string): Trees[Name] {
  const key = `${input} ${text}`;
  let tree = trees.get(key) as Trees[Name] | undefined;
  if (!tree) trees.set(key, (tree = parseAnew(input, text, table)));
  return tree;
}
