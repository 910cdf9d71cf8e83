targetScope = 'subscription'

@description('Names the resource group and tags every resource.')
@minLength(1)
@maxLength(64)
param environmentName string

@description('A region that offers Flex Consumption.')
@minLength(1)
param location string

@description('The address of the Dataverse environment, such as https://contoso.crm.dynamics.com.')
@minLength(1)
param dataverseUrl string

@description('Comma list of the only tables that a query may touch. Empty: whatever the application user may read.')
param dataverseTables string = ''

@description('Enables seed, cleanup and the scenarios. seed and cleanup write to the environment.')
@allowed(['true', 'false'])
param allowSample string = 'false'

@description('Lets a caller act as another user with callerId.')
@allowed(['true', 'false'])
param allowImpersonation string = 'false'

@description('Registers only the published queries, health and openapi.')
@allowed(['true', 'false'])
param publishedOnly string = 'false'

@description('The IANA or Windows time zone of a query that names none. Empty: unset.')
param dataverseTimeZone string = ''

@description('What stands before /<endpoint> in links, for an app behind API Management. Empty: its own address.')
param publicBaseUrl string = ''

@description('Keeps an instance running for calls, for the steps of exports, or one for each. They are billed all day.')
@allowed(['none', 'http', 'export', 'both'])
param alwaysReady string = 'none'

// All HTTP functions scale as one group, and a queue function by itself.
var scaleGroups = {
  none: []
  http: ['http']
  export: ['function:export-step']
  both: ['http', 'function:export-step']
}
var tags = { 'azd-env-name': environmentName }

resource group 'Microsoft.Resources/resourceGroups@2024-03-01' = {
  name: 'rg-${environmentName}'
  location: location
  tags: tags
}

module app 'app.bicep' = {
  name: 'app'
  scope: group
  params: {
    location: location
    tags: tags
    alwaysReady: scaleGroups[alwaysReady]
    dataverseSettings: {
      DATAVERSE_URL: dataverseUrl
      DATAVERSE_TABLES: dataverseTables
      DATAVERSE_ALLOW_SAMPLE: allowSample
      DATAVERSE_ALLOW_IMPERSONATION: allowImpersonation
      DATAVERSE_PUBLISHED_ONLY: publishedOnly
      DATAVERSE_TIME_ZONE: dataverseTimeZone
      PUBLIC_BASE_URL: publicBaseUrl
    }
  }
}

output AZURE_RESOURCE_GROUP string = group.name
output APP_NAME string = app.outputs.name
output APP_URL string = app.outputs.url
output APP_CLIENT_ID string = app.outputs.clientId
