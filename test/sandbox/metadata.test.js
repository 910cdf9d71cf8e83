import { ALL_ANNOTATIONS, CRM, pluck, useSandbox } from './harness.js';

const sandbox = useSandbox();
const table = (name) => `EntityDefinitions(LogicalName='${name}')`;
const cast = (name, type) => `${table(name)}/Attributes/Microsoft.Dynamics.CRM.${type}AttributeMetadata`;

test('tables can be listed and filtered', async () => {
  const $filter = "IsIntersect eq true or (EntitySetName eq 'tasks' and IsPrivate ne true)";
  const rows = await sandbox.rows('EntityDefinitions', {
    $select: 'LogicalName,PrimaryNameAttribute,DisplayName',
    $filter,
  });
  expect(rows).toMatchObject([
    { LogicalName: 'task', PrimaryNameAttribute: 'subject', DisplayName: { UserLocalizedLabel: { Label: 'Task' } } },
    { LogicalName: 'sbx_specimen_contact', PrimaryNameAttribute: null, DisplayName: { UserLocalizedLabel: null } },
  ]);
});

test('one request can expand columns and all three kinds of relationship', async () => {
  const $expand = [
    "Attributes($select=LogicalName,AttributeType,AttributeOf;$filter=AttributeOf eq 'parentcustomerid')",
    "ManyToOneRelationships($filter=ReferencingAttribute eq 'parentcustomerid')",
    'OneToManyRelationships($select=SchemaName)',
    'ManyToManyRelationships',
  ].join(',');
  const contact = await sandbox.ok(table('contact'), { $select: 'LogicalName', $expand });
  expect(contact.Attributes).toMatchObject([
    { '@odata.type': '#Microsoft.Dynamics.CRM.StringAttributeMetadata', LogicalName: 'parentcustomeridname' },
    { AttributeType: 'EntityName', LogicalName: 'parentcustomeridtype' },
  ]);
  expect(pluck(contact.ManyToOneRelationships, 'ReferencingEntityNavigationPropertyName')).toEqual([
    'parentcustomerid_account',
    'parentcustomerid_contact',
  ]);
  expect(pluck(contact.OneToManyRelationships, 'SchemaName')).toContain('Contact_Tasks');
  expect(contact.ManyToManyRelationships).toMatchObject([
    { Entity1IntersectAttribute: 'sbx_specimenid', Entity2LogicalName: 'contact' },
  ]);
});

test('a cast opens the properties of one type of column', async () => {
  expect(
    await sandbox.rows(cast('task', 'Lookup'), { $select: 'Targets', $filter: "LogicalName eq 'regardingobjectid'" }),
  ).toMatchObject([{ Targets: ['account', 'contact'] }]);
  expect(
    await sandbox.rows(cast('sbx_specimen', 'DateTime'), {
      $select: 'LogicalName',
      $filter: "DateTimeBehavior/Value eq 'DateOnly'",
    }),
  ).toMatchObject([{ LogicalName: 'sbx_date' }]);
  const [choices] = await sandbox.rows(cast('sbx_specimen', 'MultiSelectPicklist'), {
    $expand: 'OptionSet($select=Options)',
  });
  expect(choices).toMatchObject({ AttributeType: 'Virtual', AttributeTypeName: { Value: 'MultiSelectPicklistType' } });
  expect(choices.OptionSet.Options[3]).toMatchObject({ Value: 4, Label: { UserLocalizedLabel: { Label: 'Blue' } } });
  const [flag] = await sandbox.rows(cast('sbx_specimen', 'Boolean'), { $expand: 'OptionSet' });
  expect(flag.OptionSet.TrueOption.Value).toBe(1);
  expect(
    await sandbox.rows(cast('task', 'MultiSelectPicklist'), { $select: 'LogicalName', $expand: 'OptionSet' }),
  ).toEqual([]);
});

test('every column that metadata offers can be selected', async () => {
  for (const { EntitySetName, Attributes } of await sandbox.rows('EntityDefinitions', { $expand: 'Attributes' })) {
    const names = Attributes.filter((column) => column.IsValidODataAttribute).map(({ LogicalName, Targets }) =>
      Targets ? `_${LogicalName}_value` : LogicalName,
    );
    expect((await sandbox.get(EntitySetName, { $select: names.join(',') }, ALL_ANNOTATIONS)).status).toBe(200);
  }
});

test('every relationship that metadata offers can be expanded', async () => {
  await sandbox.add('account', [{}]);
  const $expand = 'ManyToOneRelationships,OneToManyRelationships';
  for (const definition of await sandbox.rows('EntityDefinitions', { $expand, $filter: "TableType eq 'Standard'" })) {
    const names = [
      ...pluck(definition.ManyToOneRelationships, 'ReferencingEntityNavigationPropertyName'),
      ...pluck(definition.OneToManyRelationships, 'ReferencedEntityNavigationPropertyName'),
    ];
    // A list cannot be expanded into an elastic table.
    for (const name of names.filter((name) => name !== 'sbx_specimen_readings')) {
      for (const row of await sandbox.rows(definition.EntitySetName, { $expand: name }, ALL_ANNOTATIONS)) {
        expect(row).toHaveProperty(name);
      }
    }
  }
});

test.each([
  [table('Account'), {}, 404],
  [table('account'), { $select: 'logicalname' }, 400],
  [`${table('account')}/Attributes`, { $select: 'Targets' }, 400],
  [`${table('account')}/Attributes`, { $expand: 'OptionSet' }, 400],
  ['EntityDefinitions', { $filter: "startswith(LogicalName,'a')" }, 501],
  ['EntityDefinitions', { $top: 1 }, 501],
  ['$metadata', {}, 501],
  ['EntityDefinitions/$count', {}, 501],
  [table('account'), { $select: 'HasNotes' }, 501],
  [table('account'), { $expand: 'Keys' }, 501],
  [`${table('account')}/Attributes`, { $filter: 'IsValidForForm eq true' }, 501],
  ['EntityDefinitions', { $filter: "OwnershipType eq Microsoft.Dynamics.CRM.AttributeTypeCode'UserOwned'" }, 400],
])('refuses %s %j with %i', async (path, options, status) => {
  expect((await sandbox.get(path, options)).status).toBe(status);
});

test('each schema change shows in queries and changes the metadata version', async () => {
  const versions = new Set();
  const probe = async () => {
    versions.add((await sandbox.ok('accounts', {}, ALL_ANNOTATIONS))[`${CRM}globalmetadataversion`]);
    return (await sandbox.get('accounts', { $filter: 'new_size eq 1' })).status;
  };
  await sandbox.control('PUT', 'columns/account/new_size', { type: 'integer' });
  await sandbox.add('account', [{ new_size: 1 }]);
  expect(await probe()).toBe(200);
  await sandbox.control('PUT', 'columns/account/new_size', { type: 'text' });
  expect(await probe()).toBe(400);
  await sandbox.control('DELETE', 'columns/account/new_size');
  expect(await probe()).toBe(400);
  expect(versions.size).toBe(3);
  await expect(sandbox.control('DELETE', 'columns/account/accountid')).rejects.toThrow('400');
  await expect(sandbox.control('DELETE', 'columns/account/address1_city')).rejects.toThrow('400');
});

test('managed properties can be filtered by their value', async () => {
  const $select = 'LogicalName,IsKnowledgeManagementEnabled,IsOptimisticConcurrencyEnabled';
  const closed = await sandbox.rows('EntityDefinitions', { $select, $filter: 'CanCreateAttributes/Value eq false' });
  expect(pluck(closed, 'LogicalName')).toEqual(['owner', 'sbx_specimen_contact']);
  const $filter = "RequiredLevel/Value eq Microsoft.Dynamics.CRM.AttributeRequiredLevel'ApplicationRequired'";
  expect(pluck(await sandbox.rows(`${table('account')}/Attributes`, { $filter }), 'LogicalName')).toEqual(['name']);
});

test.each(['Picklist', 'MultiSelectPicklist', 'State', 'Status', 'Boolean'])(
  'the %s cast expands both option sets',
  async (type) => {
    const [column] = await sandbox.rows(cast('sbx_specimen', type), {
      $select: 'LogicalName',
      $expand: 'OptionSet,GlobalOptionSet',
    });
    expect(column).toMatchObject({ OptionSet: { IsGlobal: false }, GlobalOptionSet: null });
  },
);

test('a logical name can hold a capital, and then needs it', async () => {
  await sandbox.control('PUT', 'columns/contact/sbx_agentType', { type: 'choice' });
  await sandbox.add('contact', [{ sbx_agentType: 1 }, { sbx_agentType: 4 }]);
  const byLabel = await sandbox.fetchRows(
    'contact',
    '<attribute name="sbx_agentType"/><order attribute="sbx_agentType"/>',
  );
  expect(pluck(byLabel, 'sbx_agentType')).toEqual([4, 1]);
  expect(await sandbox.rows('contacts', { $filter: 'sbx_agentType eq 4' })).toHaveLength(1);
  expect((await sandbox.get('contacts', { $select: 'sbx_agenttype' })).status).toBe(400);
  await expect(sandbox.control('PUT', 'columns/contact/sbx_agenttype', { type: 'text' })).rejects.toThrow('400');
});
