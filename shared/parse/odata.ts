import { LRUCache } from 'lru-cache';
import { AppError, type Mistake, quote } from '../errors.js';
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
import { findExcess } from './size.js';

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
const TOKENS = /'[^']*'?|"[^"\\]*(?:\\.[^"\\]*)*"?|([(),;]|\b(?:and|or)\b)/gi;

const SIZE_HINTS = {
  nesting: "Flatten it, or replace a chain of 'or' with 'in'.",
  items: 'Send a long list of values in several calls.',
};

function parseAnew<Name extends ODataInputName>(input: Name, text: string, table?: string): Trees[Name] {
  const excess = findExcess(text, TOKENS);
  if (excess) throw errorAt(input, excess.at, excess.message, SIZE_HINTS[excess.kind]);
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
