import type { Environment } from '../environment.js';

/** The settings on which definitions depend. */
export interface Edition {
  tableType: boolean;
  dataProviderId: boolean;
  isValidODataAttribute: boolean;
}

export function editionOf(environment: Environment): Edition {
  const { tableType, dataProviderId, isValidODataAttribute } = environment.config.abilities;
  return { tableType, dataProviderId, isValidODataAttribute };
}
