// The part of '@azure/functions-core' that HTTP and queue functions use. No package publishes these types.

export interface Binding {
  type: string;
  methods?: string[];
  authLevel?: string;
  route?: string;
  queueName?: string;
  connection?: string;
}

export interface FunctionMetadata {
  name: string;
  bindings: Record<string, Binding>;
}

export type NullableStrings = Record<string, { value: string }>;

export interface RpcRequest {
  method: string;
  url: string;
  nullableHeaders: NullableStrings;
  nullableQuery: NullableStrings;
  nullableParams: NullableStrings;
  body?: { bytes: Buffer };
}

export interface RpcResponse {
  statusCode?: string;
  headers?: Record<string, string>;
  body?: { bytes?: Uint8Array } | null;
}

export type RpcData = { http: RpcRequest } | { string: string } | { json: string };

export type Log = (level: string, category: string, message: string) => void;
export type Hook = (context: object) => unknown;

export interface CoreInvocation {
  invocationId: string;
  metadata: FunctionMetadata;
  request: {
    invocationId: string;
    inputData: { name: string; data: RpcData }[];
    triggerMetadata?: Record<string, RpcData>;
  };
  log: Log;
}

export interface InvocationModel {
  getArguments(): Promise<{ context: unknown; inputs: unknown[] }>;
  invokeFunction(context: unknown, inputs: unknown[], callback: unknown): Promise<unknown>;
  getResponse(context: unknown, result: unknown): Promise<{ returnValue?: { http?: RpcResponse | null } }>;
}

export interface ProgrammingModel {
  getInvocationModel(invocation: CoreInvocation): InvocationModel;
  getCapabilities?(capabilities: Record<string, string>): Promise<Record<string, string>>;
}
