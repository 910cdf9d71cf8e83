// Quirks of real table definitions that the sandbox's tables do not all have.
import { readLabel } from '../../shared/metadata/labels.js';
import { readTable } from '../../shared/metadata/definitions.js';
import { findReturnedColumn, navigationNamed } from '../../shared/resolve/names.js';

const attribute = (LogicalName, AttributeType, more = {}) => ({
  LogicalName,
  AttributeType,
  AttributeTypeName: { Value: `${AttributeType}Type` },
  AttributeOf: null,
  IsValidForRead: null,
  ...more,
});
const lookup = (name, column, target) => ({
  ReferencingEntityNavigationPropertyName: name,
  ReferencingAttribute: column,
  ReferencedEntity: target,
  ReferencedAttribute: `${target}id`,
});

const table = readTable(
  {
    LogicalName: 'visit',
    EntitySetName: 'visitz',
    PrimaryIdAttribute: 'visitid',
    PrimaryNameAttribute: null,
    Attributes: [
      attribute('visitid', 'Uniqueidentifier'),
      attribute('customerid', 'Customer'),
      attribute('customeridname', 'String', { AttributeOf: 'customerid' }),
      attribute('createdby', 'Lookup'),
      attribute('tags', 'Virtual', { AttributeTypeName: { Value: 'MultiSelectPicklistType' } }),
      attribute('tagsname', 'Virtual', { AttributeOf: 'tags' }),
      attribute('entityimageid', 'Uniqueidentifier'),
      attribute('entityimage', 'Virtual', { AttributeTypeName: { Value: 'ImageType' }, AttributeOf: 'entityimageid' }),
      attribute('guests', 'PartyList'),
      attribute('secret', 'String', { IsValidForRead: false }),
    ],
    ManyToOneRelationships: [
      lookup('customerid_account', 'customerid', 'account'),
      lookup('customerid_contact', 'customerid', 'contact'),
      lookup('createdby_visit', 'createdby', 'systemuser'),
      lookup(null, 'entityimageid', 'imagedescriptor'),
    ],
    OneToManyRelationships: [],
    ManyToManyRelationships: [
      {
        IntersectEntityName: 'visit_visit',
        Entity1LogicalName: 'visit',
        Entity1IntersectAttribute: 'visitidone',
        Entity1NavigationPropertyName: 'earlier',
        Entity2LogicalName: 'visit',
        Entity2IntersectAttribute: 'visitidtwo',
        Entity2NavigationPropertyName: 'later',
      },
    ],
  },
  '9.2',
);

test('only columns with a value of their own are listed', () => {
  expect(table.columns.map(({ property, type }) => `${property} ${type}`)).toEqual([
    '_createdby_value lookup',
    '_customerid_value lookup',
    'entityimageid guid',
    'tags choices',
    'visitid guid',
  ]);
});

test('an image can be selected by name, but a label cannot', () => {
  expect(findReturnedColumn(table, 'EntityImage').type).toBe('file');
  expect(() => findReturnedColumn(table, 'tagsname')).toThrow('only describes tags');
});

test('a lookup stands for its relationship only if it has one target', () => {
  expect(navigationNamed(table, 'createdby').name).toBe('createdby_visit');
  expect(navigationNamed(table, 'customerid')).toBeUndefined();
  expect(navigationNamed(table, 'customerid_contact').target).toBe('contact');
});

test('a many-to-many with itself has two sides', () => {
  expect(
    table.navigations.filter(({ intersect }) => intersect).map(({ name, ownColumn }) => [name, ownColumn]),
  ).toEqual([
    ['earlier', 'visitidone'],
    ['later', 'visitidtwo'],
  ]);
});

test("a label missing in the user's language is taken from another", () => {
  expect(readLabel({ UserLocalizedLabel: null, LocalizedLabels: [{ Label: 'Besuch' }] })).toBe('Besuch');
  expect([readLabel({ UserLocalizedLabel: null, LocalizedLabels: [] }), readLabel(null)]).toEqual([
    undefined,
    undefined,
  ]);
});
