import { quote } from '../../errors.js';
import { descendants } from '../../parse/fetchxml.js';
import { fetchXmlError, type XmlElement } from '../../parse/xml.js';

// What the attribute `alias` may say, on each element that can have it.

const spelling = ({ attributes }: XmlElement): string | undefined => attributes.alias?.trim().toLowerCase();

export function aliasOf(node: XmlElement): string | undefined {
  const alias = node.attributes.alias?.trim();
  if (!alias) return undefined;
  // An alias becomes a key of a JavaScript object.
  if (/^[A-Za-z_]\w{0,127}$/.test(alias) && !(alias in Object.prototype)) return alias;
  throw fetchXmlError(
    node.position,
    `${quote(alias)} cannot be an alias.`,
    'Use letters, digits and _, starting with a letter.',
  );
}

/** Dataverse documents no dot in an alias, so a link's is sent with underscores, and more of them if that name is taken. */
export function linkAliasOf(link: XmlElement, entity: XmlElement): string | undefined {
  const written = link.attributes.alias?.trim() ?? '';
  if (!/^[A-Za-z_]\w*(\.\w+)+$/.test(written)) return aliasOf(link);
  const taken = new Set(descendants(entity).map(spelling));
  let alias = written.replaceAll('.', '_');
  while (taken.has(alias.toLowerCase())) alias += '_';
  return aliasOf({ ...link, attributes: { alias } });
}

/**
 * FetchXML's schema allows an alias on a condition, and gives it no meaning. It is left out, unless it names another
 * link or a total: the author then means a test that the condition does not make.
 */
export function checkConditionAlias(condition: XmlElement, testedTable: XmlElement, entity: XmlElement): void {
  const alias = spelling(condition);
  if (!alias || alias === spelling(testedTable)) return;
  const namesakes = descendants(entity).filter((each) => spelling(each) === alias);
  const refuse = (what: string, hint: string): never => {
    throw fetchXmlError(condition.position, `A condition cannot name ${what} by alias=${quote(alias)}.`, hint);
  };
  if (namesakes.some(({ name }) => name === 'link-entity')) refuse('a link', 'Write entityname in place of alias.');
  if (namesakes.some(({ attributes }) => attributes.aggregate ?? attributes.dategrouping))
    refuse('a total or a group', 'A condition tests the rows before they are totalled. Leave alias out.');
}
