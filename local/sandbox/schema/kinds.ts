// What differs between standard, elastic and virtual tables.
import { MAX_ROWS } from '../config.js';
import type { ServerName } from '../servers.js';
import type { TableKind } from './types.js';

interface Kind {
  servers: ServerName[];
  dataProviderId: string | null;
  /** The most rows in a page, a count or a list of groups. */
  maxRows: number;
  /** A cookie shows its sort values, a token hides them, and a number reads from the start again. */
  pagesBy: 'cookie' | 'token' | 'number';
  /** The key is unique only together with `partitionid`. */
  isPartitioned?: boolean;
  sortsGuidsAsText?: boolean;
}

export const KINDS: Record<TableKind, Kind> = {
  Standard: { servers: ['online', '9.1', '8.2'], dataProviderId: null, maxRows: MAX_ROWS, pagesBy: 'cookie' },
  Elastic: {
    servers: ['online'],
    dataProviderId: '1d9bde74-9ebd-4da9-8ff5-aa74945b9f74',
    maxRows: 500,
    pagesBy: 'token',
    isPartitioned: true,
    sortsGuidsAsText: true,
  },
  Virtual: {
    servers: ['online', '9.1'],
    dataProviderId: '5a4d0b0c-0000-4000-8000-000000000006',
    maxRows: MAX_ROWS,
    pagesBy: 'number',
  },
};
