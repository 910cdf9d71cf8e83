import { type Abilities, abilitiesOf, type Server } from './servers.js';
import { UTC } from './values/zones.js';

export interface ProtectionLimits {
  requests: number;
  executionMs: number;
  concurrent: number;
  windowSeconds: number;
}

export const SIGN_INS = ['adfs', 'adfs-confidential', 'adfs-2012', 'windows'] as const;

export interface Config {
  abilities: Abilities;
  /** Read only on premises. */
  signIn: (typeof SIGN_INS)[number];
  aggregateLimit: number;
  numberedPagingLimit: number;
  latencyMs: number;
  dopHint: number;
  tokenLifetimeSeconds: number;
  accentSensitive: boolean;
  userTimeZone: string;
  applicationUser: boolean;
  deniedTables: string[];
  protection: ProtectionLimits | false;
}

export const DOCUMENTED_PROTECTION: ProtectionLimits = {
  requests: 6000,
  executionMs: 1_200_000,
  concurrent: 52,
  windowSeconds: 300,
};

/** The most rows in a page, an expanded collection, a count or a list of groups. */
export const MAX_ROWS = 5000;

export function startingConfig(server: Server, latencyMs: number): Config {
  return {
    abilities: abilitiesOf(server),
    signIn: 'adfs',
    aggregateLimit: 50_000,
    numberedPagingLimit: 50_000,
    latencyMs,
    dopHint: 8,
    tokenLifetimeSeconds: 3600,
    accentSensitive: false,
    userTimeZone: UTC,
    applicationUser: true,
    deniedTables: [],
    protection: !server.isOnPremises && DOCUMENTED_PROTECTION,
  };
}
