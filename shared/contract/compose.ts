import type { Test } from './precompiled.js';

// Loading ajv's compiler takes a cold start longer than all else that a first query does. So lists and objects are put
// together here, from validators of single values that ajv has compiled beforehand.

interface Schema {
  readonly type?: string | readonly string[];
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly required?: readonly string[];
  readonly additionalProperties?: unknown;
  readonly items?: Schema;
}

const LIST_KEYWORDS = new Set(['type', 'title', 'description', 'items']);
const OBJECT_KEYWORDS = new Set(['type', 'title', 'description', 'properties', 'required', 'additionalProperties']);

/** Schemas that differ only in their wording have one signature. */
export function signatureOf(schema: object): string {
  return JSON.stringify({ ...schema, title: undefined, description: undefined });
}

/** Source for a test of `value`, with each part's own test from `testOf`. Every name in it is written by JSON.stringify. */
function sourceOf(schema: Schema, testOf: (part: Schema) => string): string | undefined {
  const { properties, required = [], additionalProperties, items } = schema;
  const [type, ...others] = [schema.type].flat();
  const hasOnly = (keywords: ReadonlySet<string>): boolean => Object.keys(schema).every((key) => keywords.has(key));
  if (others.some((other) => other !== 'null')) return undefined;
  const orNull = others.length > 0 ? 'value === null || ' : '';
  if (type === 'array' && items && hasOnly(LIST_KEYWORDS))
    return `${orNull}Array.isArray(value) && value.every(item => ${testOf(items)}(item))`;
  if (type !== 'object' || !properties || !hasOnly(OBJECT_KEYWORDS) || additionalProperties) return undefined;
  if (!required.every((key) => Object.hasOwn(properties, key))) return undefined;
  const needed = new Set(required);
  const tests = Object.entries(properties).map(([key, part]) => {
    const read = `value[${JSON.stringify(key)}]`;
    return `(${read} ${needed.has(key) ? '!== undefined &&' : '=== undefined ||'} ${testOf(part)}(${read}))`;
  });
  if (additionalProperties === false)
    tests.push(`Object.keys(value).every(key => ${JSON.stringify(Object.keys(properties))}.includes(key))`);
  return orNull + ['value !== null', 'typeof value === "object"', '!Array.isArray(value)', ...tests].join(' && ');
}

/** A test that agrees with ajv's. `single` gives that of a schema which is not a plain list or object. */
export function composeTest(schema: object, single: (schema: object) => Test): Test {
  const parts: Test[] = [];
  const source = sourceOf(schema, (part) => {
    const fits = composeTest(part, single);
    return `part${parts.includes(fits) ? parts.indexOf(fits) : parts.push(fits) - 1}`;
  });
  if (source === undefined) return single(schema);
  const names = parts.map((_, index) => `part${index}`);
  // eslint-disable-next-line @typescript-eslint/no-implied-eval
  return (new Function(...names, `return value => ${source};`) as (...tests: Test[]) => Test)(...parts);
}
