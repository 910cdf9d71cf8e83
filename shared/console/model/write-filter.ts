import { escapeWildcards, quoteText } from '../../compile/escape.js';
import { tryParse } from './odata-text.js';
import { isMatch, takesOf } from './operators.js';
import type { Condition, Group, Rule } from './rules.js';

/** What is not one bare value goes in quotes, so that no value can become syntax. */
function writeValue(value: string, isText: boolean): string {
  const node = isText ? undefined : tryParse('filter', value);
  const isBare = node?.kind === 'truth' && node.operand.kind === 'literal' && node.operand.form === 'bare';
  return isBare && node.operand.text === value ? value : quoteText(value);
}

export function isComplete({ operator, values }: Condition): boolean {
  return takesOf(operator) === 'nothing' || (operator !== '' && values.length > 0);
}

function writeCondition({ path, operator, values, isText }: Condition): string {
  const column = path.join('/');
  if (isMatch(operator)) return `${operator}(${column},${quoteText(escapeWildcards(values[0] ?? ''))})`;
  const written = values.map((value) => writeValue(value, isText)).join(', ');
  if (/^[A-Z]/.test(operator)) {
    const args = `PropertyName='${path.at(-1)}'${written && `,PropertyValue=${written}`}`;
    return [...path.slice(0, -1), `Microsoft.Dynamics.CRM.${operator}(${args})`].join('/');
  }
  return `${column} ${operator} ${takesOf(operator) === 'list' ? `(${written})` : written}`.trimEnd();
}

interface Written {
  readonly text: string;
  readonly isCompound: boolean;
}

function writeRule(rule: Rule): Written[] {
  if (rule.kind === 'kept') return [{ text: rule.source, isCompound: rule.isCompound }];
  if (rule.kind === 'condition')
    return isComplete(rule) ? [{ text: rule.source ?? writeCondition(rule), isCompound: false }] : [];
  const parts = rule.rules.flatMap(writeRule);
  if (parts.length <= 1) return parts;
  const texts = parts.map(({ text, isCompound }) => (isCompound ? `(${text})` : text));
  return [{ text: texts.join(` ${rule.kind} `), isCompound: true }];
}

/** A condition that still lacks its value is left out. */
export function writeFilter(group: Group): string {
  return writeRule(group)[0]?.text ?? '';
}
