// Checks on what the control API is given, so that a slip in a test fails at once.
import { invalidArgument } from '../errors.js';

export type Check = (value: unknown) => boolean;

export const isString: Check = (value) => typeof value === 'string';
export const isBoolean: Check = (value) => typeof value === 'boolean';
export const isObject: Check = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);
export const oneOf =
  (values: readonly unknown[]): Check =>
  (value) =>
    values.includes(value);
export const listOf =
  (check: Check): Check =>
  (value) =>
    Array.isArray(value) && value.every(check);
export const wholeFrom =
  (least: number): Check =>
  (value) =>
    Number.isSafeInteger(value) && (value as number) >= least;

export function parseJson(text: string, parse: (text: string) => unknown = JSON.parse): unknown {
  try {
    return parse(text || '{}');
  } catch (error) {
    throw invalidArgument(`The body is not JSON: ${(error as Error).message}`);
  }
}

export function checked<Shape>(
  input: unknown,
  checks: Record<keyof Shape, Check>,
  required: (keyof Shape & string)[] = [],
): Shape {
  if (!isObject(input)) throw invalidArgument('Expected a JSON object.');
  for (const [key, value] of Object.entries(input as object)) {
    if (!Object.hasOwn(checks, key))
      throw invalidArgument(`Unknown key '${key}'. Known: ${Object.keys(checks).join(', ')}.`);
    if (!checks[key as keyof Shape](value)) throw invalidArgument(`The value of '${key}' is not valid.`);
  }
  for (const key of required) if (!Object.hasOwn(input as object, key)) throw invalidArgument(`'${key}' is missing.`);
  return input as Shape;
}
