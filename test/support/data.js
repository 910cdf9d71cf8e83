export { escapeXml, pluck } from '../sandbox/harness.js';

export const times = (length, make) => Array.from({ length }, (_, index) => make(index));
export const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
/** Keys that ascend with `number` in Dataverse's order. */
export const guid = (number) => `00000000-0000-0000-0000-${String(number).padStart(12, '0')}`;
export const instant = (seconds) => new Date(Date.UTC(2020, 0, 1, 0, 0, seconds)).toISOString().replace('.000', '');

export const fetchOf = (table, inner, attributes = '') =>
  `<fetch ${attributes}><entity name="${table}">${inner}</entity></fetch>`;
