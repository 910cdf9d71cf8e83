import type { ParamValue, Scalar } from '../contract/inputs.js';
import { AppError, grouped, quote, type Reject } from '../errors.js';
import { readJson } from '../input/read-json.js';
import { LIMITS } from '../limits.js';
import { didYouMean } from '../values/nearest.js';

const MAX_WARNINGS = 20;

/** In place of a value, for checking a published query without a caller. Every column takes it. */
export const STAND_IN = '\uE000stand-in';

function filledInPasses(limit: string): AppError {
  return new AppError('too_large', `With its params filled in, the query passes the limit of ${limit}.`, {
    hint: 'Send a long list of values in several calls.',
  });
}

/** The caller's params, and a record of which ones the query has used or lacked. */
export class Params {
  private readonly values: ReadonlyMap<string, ParamValue>;
  private readonly byLowerCase: ReadonlyMap<string, string>;
  private readonly used = new Set<string>();
  private readonly missing = new Map<string, string>();
  private expandedSize = 0;
  private expandedValues = 0;

  /** `declared` are a published query's own, in lower case. They come from callers who are not trusted with more than values. */
  constructor(
    params: Readonly<Record<string, ParamValue>> = {},
    private readonly declared?: ReadonlySet<string>,
  ) {
    this.values = new Map(Object.entries(params));
    this.byLowerCase = new Map([...this.values.keys()].map((name) => [name.toLowerCase(), name]));
  }

  /** `ifMissing` ends the warning that is given when there is no such param. */
  get(name: string, ifMissing = 'it counts as null'): ParamValue | undefined {
    const key = this.keyOf(name);
    if (key === undefined) {
      this.missing.set(name, ifMissing);
      return undefined;
    }
    this.used.add(key);
    const value = this.values.get(key);
    this.tally(String(value));
    return value;
  }

  get isPublished(): boolean {
    return this.declared !== undefined;
  }

  /** Whether it is never a name, a pattern or comma text. */
  isOnlyValue(name: string): boolean {
    return this.declared?.has(name.toLowerCase()) ?? false;
  }

  /** Whether it is optional and has no value, which takes its condition out of the query. */
  isLeftOut(name: string): boolean {
    return this.isOnlyValue(name) && this.keyOf(name) === undefined;
  }

  /** Its values, where a list is expected. */
  list(name: string, value: ParamValue, reject: Reject): Scalar[] {
    return this.isOnlyValue(name) ? [value].flat() : asList(value, reject);
  }

  /** The param as it was sent, without counting as a use of it. */
  peek(name: string): { name: string; value: ParamValue } | undefined {
    const key = this.keyOf(name);
    return key === undefined ? undefined : { name: key, value: this.values.get(key) ?? null };
  }

  private keyOf(name: string): string | undefined {
    return this.values.has(name) ? name : this.byLowerCase.get(name.toLowerCase());
  }

  /** One long param, named many times, would otherwise multiply past any heap. */
  private tally(text: string): void {
    this.expandedSize += text.length;
    this.expandedValues += text.split(',', LIMITS.listItems).length;
    if (this.expandedSize > LIMITS.bodyBytes) throw filledInPasses(`${grouped(LIMITS.bodyBytes)} characters`);
    if (this.expandedValues > LIMITS.paramValues) throw filledInPasses(`${grouped(LIMITS.paramValues)} values`);
  }

  /** Ends the resolving of a query: refuses an unused param, and returns the warnings about missing ones. */
  finish(): string[] {
    const [undeclared] = this.isPublished ? this.missing.keys() : [];
    if (undeclared !== undefined)
      throw new AppError('invalid_input', `${quote(`@${undeclared}`)} is not among its params.`);
    // A published query's param can have gone out with another's condition.
    const unused = this.isPublished ? undefined : [...this.values.keys()].find((name) => !this.used.has(name));
    if (unused !== undefined) {
      throw new AppError('invalid_input', `The query does not use the param ${quote(unused)}.`, {
        hint:
          didYouMean(unused, this.missing.keys()) ??
          `Write ${quote(`@${unused}`).slice(1, -1)} where its value belongs, with no quotes in a filter, or remove the param.`,
      });
    }
    return [...this.missing]
      .slice(0, MAX_WARNINGS)
      .map(([name, effect]) => `No param gives ${quote(`@${name}`)} a value, so ${effect}.`);
  }
}

export function asScalar(value: ParamValue, reject: Reject): Scalar {
  return Array.isArray(value)
    ? reject('The param is a list, where one value is needed.', 'A list goes with in: statecode in @list.')
    : value;
}

/** A list may come as an array, as that array in JSON, or as comma text. */
export function asList(value: ParamValue, reject: Reject): Scalar[] {
  if (typeof value !== 'string') return Array.isArray(value) ? value : [value];
  // Cut at its commas, this would keep its brackets and quotes, and match nothing.
  if (/^(\[\s*'|\(\s*['"]|'[^']*'\s*,\s*'|"[^"]*"\s*,\s*")/.test(value.trim()))
    reject(`The list ${quote(value)} is neither JSON nor plain comma text.`, 'Write ["a","b"] or a,b.');
  const isJson = /^\s*\[\s*(["\d\]-]|null|true|false)/.test(value);
  const items = isJson
    ? readJson(value, 'A list param')
    : value
        .split(',')
        .map((item) => item.trim())
        .filter(Boolean);
  if (!Array.isArray(items) || items.some((item) => typeof item === 'object' && item !== null))
    reject('A list may hold only single values.');
  if (items.length > LIMITS.listItems)
    reject(`The list has more than the limit of ${grouped(LIMITS.listItems)} items.`, 'Send it in several calls.');
  return items as Scalar[];
}
