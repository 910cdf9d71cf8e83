import { toBaseSql } from '../store/exchange.js';
import { quote } from '../store/sql.js';
import { CURRENCY_KEY } from '../store/well-known.js';
import { column, isPolymorphic } from './columns.js';
import type { Column, TableDeclaration } from './types.js';

/** The columns that Dataverse adds beside a declared one: a base amount, a label, a target's name and table. */
export function companionsOf(declared: Column, owner: TableDeclaration, tables: TableDeclaration[]): Column[] {
  const { name, schemaName, type, label, options, targets = [] } = declared;
  const shadow = { shadowOf: name, writable: 'never', readableBy: declared.readableBy ?? 'fetchxml' } as const;
  if (type === 'money') {
    const formula = owner.columns.some((other) => other.name === 'exchangerate')
      ? toBaseSql(`{${name}}`, '{exchangerate}')
      : `{${name}}`;
    return [
      column('money', `${schemaName}_Base`, `${label} (Base)`, {
        name: `${name}_base`,
        writable: 'never',
        baseOf: name,
        currency: CURRENCY_KEY,
        formula,
      }),
    ];
  }
  if (options && type !== 'choices') {
    const labels = Object.entries(options).map(([value, text]) => `WHEN ${value} THEN ${quote(text)}`);
    return [
      column('text', `${schemaName}Name`, null, {
        ...shadow,
        name: `${name}name`,
        formula: `CASE {${name}} ${labels.join(' ')} END`,
      }),
    ];
  }
  if (type !== 'lookup') return [];

  const names = tables
    .filter((table) => targets.includes(table.name))
    .map(
      (target) =>
        `(SELECT named.${target.primaryName} FROM ${target.name} named WHERE named.${target.key} = {${name}})`,
    );
  const formula = isPolymorphic(declared) ? `coalesce(${names.join(', ')})` : names[0];
  const targetName = column('text', `${schemaName}Name`, null, { ...shadow, formula });
  if (!isPolymorphic(declared) && !declared.lookupType) return [targetName];
  const fixedType = isPolymorphic(declared) ? {} : { formula: quote(targets[0]!) };
  return [targetName, column('entityname', `${schemaName}Type`, null, { ...shadow, ...fixedType })];
}
