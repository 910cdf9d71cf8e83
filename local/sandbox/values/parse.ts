import Big from 'big.js';
import { badRequest, CODES, invalidArgument } from '../errors.js';
import type { Assumptions } from '../guesses.js';
import type { Column, ColumnType, Stored } from '../schema/types.js';
import { parseMoment, storeInstant, wholeSeconds } from './dates.js';
import { parseDecimal, storeDecimal } from './decimal.js';
import { storeGuid } from './guid.js';

const BOOLEANS = new Map(Object.entries({ true: 1, false: 0, 1: 1, 0: 0 }));
const LARGEST: Partial<Record<ColumnType, string>> = { decimal: '1e11', float: '1e11', money: '922337203685477' };

/** Text as a value to compare with the column's stored values. */
export function parseOperand(column: Column, text: string): Stored {
  const value = convert(column, text);
  if (value === undefined) {
    throw invalidArgument(`'${text}' is not a valid value for the ${column.type} attribute '${column.name}'.`);
  }
  return value;
}

/** Text as a value to keep: rounded to the column's precision and checked against its limits. */
export function parseStorable(environment: Assumptions, column: Column, text: string): Stored {
  const value = parseOperand(column, text);
  switch (column.type) {
    case 'text':
    case 'memo':
      if (text.length > column.maxLength!) {
        const message = `The length of the '${column.name}' attribute exceeded the maximum allowed length of '${column.maxLength}'.`;
        throw badRequest(`A validation error occurred. ${message}`, CODES.textTooLong);
      }
      return text === '' && environment.assumes('emptyTextIsNull') ? null : text;
    case 'decimal':
    case 'money':
    case 'float': {
      const rounded = parseDecimal(text.trim())!.round(column.precision, Big.roundHalfUp);
      if (rounded.abs().gt(LARGEST[column.type]!)) throw outOfRange(column, text);
      return column.type === 'float' ? rounded.toNumber() : storeDecimal(rounded);
    }
    case 'choice':
    case 'state':
    case 'status':
    case 'choices':
      if (value === '') return null;
      for (const option of String(value).split(',')) if (!(option in column.options!)) throw outOfRange(column, option);
      return value;
    case 'datetime':
      return environment.assumes('datesKeepWholeSeconds') ? wholeSeconds(value as string) : value;
    default:
      return value;
  }
}

function outOfRange(column: Column, text: string): Error {
  const message = `A validation error occurred. The value ${text} of '${column.name}' is outside the valid range.`;
  return badRequest(message, CODES.outOfRange);
}

function convert({ type, isWallClock }: Column, text: string): Stored | undefined {
  const trimmed = text.trim();
  switch (type) {
    case 'text':
    case 'memo':
    case 'entityname':
      return text.includes('\0') ? undefined : text;
    case 'integer':
    case 'choice':
    case 'state':
    case 'status':
      return parseInt32(trimmed);
    case 'bigint':
      return parseWhole(trimmed, 64);
    case 'float':
      return parseDecimal(trimmed)?.toNumber();
    case 'decimal':
    case 'money': {
      const value = parseDecimal(trimmed);
      return value && storeDecimal(value);
    }
    case 'boolean':
      return BOOLEANS.get(trimmed.toLowerCase());
    case 'choices': {
      const options = trimmed ? trimmed.split(',').map((option) => parseInt32(option.trim())) : [];
      return options.includes(undefined) ? undefined : [...new Set(options)].sort((a, b) => a! - b!).join(',');
    }
    case 'datetime':
    case 'date': {
      const moment = parseMoment(trimmed);
      if (!moment) return undefined;
      if (type === 'date') return storeInstant(Date.parse(moment.day)).slice(0, 10);
      return storeInstant(isWallClock ? moment.wallClock : moment.ms);
    }
    case 'guid':
    case 'lookup':
      return storeGuid(trimmed);
  }
}

function parseWhole(text: string, bits: number): bigint | undefined {
  if (!/^[+-]?\d{1,20}$/.test(text)) return undefined;
  const value = BigInt(text);
  return BigInt.asIntN(bits, value) === value ? value : undefined;
}

export function parseInt32(text: string): number | undefined {
  const value = parseWhole(text, 32);
  return value === undefined ? undefined : Number(value);
}
