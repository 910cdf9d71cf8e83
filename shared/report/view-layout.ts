import { AppError } from '../errors.js';
import { descendants } from '../parse/fetchxml.js';
import { parseXml, type XmlElement } from '../parse/xml.js';
import type { NamedOutput } from '../resolve/fetch/query.js';

function cellsIn(layoutXml: string): XmlElement[] {
  try {
    return descendants(parseXml(layoutXml.trim())).filter(({ name }) => name === 'cell');
  } catch (error) {
    // A view with no usable layout still has its attributes.
    if (error instanceof AppError) return [];
    throw error;
  }
}

function cellNamesOf({ source, column, key, isMadeUp }: NamedOutput): string[] {
  const link = source.writtenAlias ?? source.alias;
  const path = link === undefined ? column.name : `${link}.${column.name}`;
  return (isMadeUp ? [path] : [key, path]).map((name) => name.toLowerCase());
}

/**
 * The outputs that a view's grid shows, from left to right. A cell that names no output is passed over.
 * https://learn.microsoft.com/power-apps/developer/model-driven-apps/customize-entity-views
 * @example <row><cell name="name"/><cell name="owner.fullname"/></row>
 */
export function cellsOfLayout(layoutXml: string | null | undefined, outputs: readonly NamedOutput[]): NamedOutput[] {
  return (layoutXml ? cellsIn(layoutXml) : [])
    .filter(({ attributes }) => !/^(1|true)$/i.test(attributes.ishidden ?? ''))
    .flatMap(
      ({ attributes: { name = '' } }) => outputs.find((each) => cellNamesOf(each).includes(name.toLowerCase())) ?? [],
    );
}
