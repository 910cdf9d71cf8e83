import type { TObject } from 'typebox';
import type { WebApi } from './client/web-api.js';
import type { Input, InputName } from './contract/inputs.js';
import type { TableReader } from './metadata/table-reader.js';
import type { Settings } from './settings.js';

/** One call's view of the environment. */
export interface Dataverse {
  readonly settings: Settings;
  readonly api: WebApi;
  readonly tables: TableReader;
}

export interface ConnectOptions {
  readonly callerId?: string;
  readonly allAnnotations?: boolean;
  /** Read metadata anew instead of trusting the cache. */
  readonly fresh?: boolean;
  /** In place of the budget of a call. */
  readonly timeoutMs?: number;
  /** In place of the usual advice, should the budget run out. */
  readonly timeoutHint?: string;
  /** Ends the work early. */
  readonly signal?: AbortSignal;
  /** The most requests to have in flight, where that is fewer than Dataverse advises. */
  readonly parallelism?: number;
}

/** What a handler knows of its call. Nothing in it depends on the Functions host. */
export interface Call {
  readonly method: string;
  readonly functionName: string;
  /** The address that the endpoints' names are appended to, such as `https://host/api/`. */
  readonly baseUrl: string;
  /** Whether anything was sent, an empty value included. */
  readonly hasInput: boolean;
  /** The query string, or a form, as it was sent. */
  readonly sentText: string;
  settings(): Settings;
  /** An absolute GET link to this endpoint. */
  link(inputs: Readonly<Partial<Record<InputName, string>>>): string;
  /** Runs `work` within the call's time budget, and once more if cached metadata turns out to be stale. */
  connect<T>(options: ConnectOptions, work: (dataverse: Dataverse) => Promise<T>): Promise<T>;
}

export const JSON_HEADERS = { 'content-type': 'application/json; charset=utf-8' };

export interface JsonReply {
  readonly status?: number;
  readonly headers?: Readonly<Record<string, string>>;
  readonly json: object;
  /** Replaces the endpoint's own reply schema. */
  readonly schema?: object;
  /** For the log. */
  readonly rows?: number;
}

export interface TextReply {
  readonly status?: number;
  readonly text: string | Buffer;
  readonly headers: Readonly<Record<string, string>>;
  readonly rows?: number;
}

export type Reply = JsonReply | TextReply;

export interface Endpoint {
  /** The function's name, and so its route. */
  readonly name: string;
  readonly summary: string;
  readonly description: string;
  readonly methods: readonly ('GET' | 'POST' | 'DELETE')[];
  readonly anonymous?: true;
  readonly input: TObject;
  /** Where its inputs go by other names in the documents that describe it. */
  readonly inputNames?: Readonly<Partial<Record<string, string>>>;
  /** Inputs that a caller might expect it to take, each with why it does not. */
  readonly refuses?: Readonly<Partial<Record<InputName, string>>>;
  /** The inputs that it cannot do without, unless a cursor or a scenario brings them. */
  readonly needs?: readonly InputName[];
  /** The schema of its JSON reply. Absent where it sends none. */
  readonly reply?: object;
  /** For a published query, the schema of its `params`. */
  readonly params?: { readonly properties: object };
  /** Where finding out all of the above takes work, this gives the endpoint with it filled in. */
  readonly described?: () => Promise<Endpoint>;
  handle(input: Input, call: Call): Promise<Reply> | Reply;
}
