import { withAdvice } from '../advice/failure.js';
import { Budget } from '../client/budget.js';
import { type Client, createClient } from '../client/client.js';
import { createCredential } from '../client/credentials.js';
import { ROW_NOT_FOUND_CODE } from '../client/dataverse-error.js';
import { compose, type Policy } from '../client/pipeline.js';
import { findServer } from '../client/server.js';
import { TokenCache } from '../client/token-cache.js';
import { createTransport } from '../client/transport.js';
import { WebApi } from '../client/web-api.js';
import type { ConnectOptions, Dataverse } from '../endpoint.js';
import { AppError, type ErrorCode } from '../errors.js';
import { MetadataCache } from '../metadata/cache.js';
import { TableReader } from '../metadata/table-reader.js';
import { type Environment, readSettings, type Settings } from '../settings.js';

/** What a query gives when a column was added, dropped or retyped after its table was cached. */
const SIGNS_OF_STALE_METADATA: ReadonlySet<ErrorCode> = new Set([
  'unknown_table',
  'unknown_column',
  'invalid_input',
  'invalid_filter',
  'invalid_fetchxml',
  'query_rejected',
  'not_found',
  'invalid_upstream_reply',
  // A published query that does not fit.
  'misconfigured',
]);

/** Dataverse has a metadata cache of its own. */
const BYPASS_SERVICE_CACHE = { Consistency: 'Strong' };

/** In Dataverse's SDK this means "do not impersonate", so sent on, it might run with the app's own rights. */
const EMPTY_GUID = '00000000-0000-0000-0000-000000000000';

function mayBeStale(error: unknown): boolean {
  return (
    error instanceof AppError && SIGNS_OF_STALE_METADATA.has(error.code) && error.dataverse?.code !== ROW_NOT_FOUND_CODE
  );
}

/** What an instance's calls share: the settings, the client and the metadata cache. */
export class Runtime {
  readonly settings: Settings;
  private readonly tokens: TokenCache;
  private readonly client: Client;
  private readonly metadata = new MetadataCache();

  /** `policies` stand between the client and the wire. */
  constructor(env: Environment, policies: readonly Policy[] = []) {
    this.settings = readSettings(env);
    this.tokens = new TokenCache(this.settings, createCredential);
    this.client = createClient(this.settings, this.tokens, compose(policies, createTransport(this.settings.origin)));
  }

  /** Asks for a token before any call does. Only a managed identity, which has no prompt and no account to lock. */
  async signInEarly(): Promise<void> {
    if (this.settings.signIn.kind === 'managed-identity') await this.tokens.get();
  }

  async connect<T>(
    options: ConnectOptions,
    onRequestId: (id: string) => void,
    work: (dataverse: Dataverse) => Promise<T>,
  ): Promise<T> {
    const { settings, client, metadata } = this;
    const { callerId, allAnnotations, fresh = false, timeoutMs = settings.timeoutMs, parallelism } = options;
    if (callerId && !settings.allowImpersonation) {
      throw new AppError('impersonation_disabled', 'This app does not act as other users.', {
        hint: 'Leave callerId out, or set DATAVERSE_ALLOW_IMPERSONATION to true.',
      });
    }
    if (callerId && settings.signIn.kind === 'adfs') {
      // Such a server would pass over the header, and answer with the service account's rights.
      throw new AppError(
        'not_supported',
        'callerId is not supported on an on-premises server, which has no Entra ids.',
        {
          hint: 'Leave callerId out.',
        },
      );
    }
    if (callerId === EMPTY_GUID) {
      throw new AppError('invalid_input', "The input 'callerId' is the empty GUID, which names no user.", {
        hint: "Give the user's Entra object id.",
      });
    }
    return Budget.run(
      timeoutMs,
      async (budget) => {
        const server = (client.server ??= await findServer(settings, client.send, budget));
        const beganAt = metadata.tick();
        const open = (anew: boolean): Dataverse => {
          const onMetadataVersion = (version: string): void => metadata.observeVersion(version, beganAt);
          const api = new WebApi(client, {
            server,
            budget,
            callerId,
            allAnnotations,
            parallelism,
            savesMemory: options.savesMemory,
            onRequestId,
            onMetadataVersion,
          });
          const tables = new TableReader({
            cache: metadata,
            version: server.version,
            user: callerId ?? '',
            allowedTables: settings.allowedTables,
            fresh: anew,
            loader: budget,
            fetch: (path) => api.get(path, anew ? BYPASS_SERVICE_CACHE : undefined),
          });
          return { settings, api, tables };
        };
        const attempt = async (dataverse: Dataverse): Promise<T> => {
          const { generation } = metadata;
          try {
            const result = await work(dataverse);
            if (!dataverse.tables.usedCache || metadata.generation === generation || dataverse !== first) return result;
          } catch (error) {
            const isFinal = !dataverse.tables.usedCache || !mayBeStale(error) || dataverse !== first;
            if (isFinal) throw await withAdvice(error, dataverse);
          }
          return attempt(open(true));
        };
        const first = open(fresh);
        return attempt(first);
      },
      options.signal,
    );
  }
}
