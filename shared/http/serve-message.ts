import { AppError } from '../errors.js';
import { deliver, type Delivery } from '../export/deliver.js';
import { storedQueryOfJob } from '../published/export.js';
import type { QueryFolder } from '../published/folder.js';
import { limitHeapGrowth } from './heap.js';
import { Runtime } from './runtime.js';
import { explainFailure, type LogRecord } from './serve.js';

export interface MessageCall extends Pick<Delivery, 'content' | 'tries' | 'isPoison'> {
  readonly functionName: string;
  readonly requestId: string;
}

/** Handles one queue message. It never rejects, and its record holds no job's id. */
export async function serveMessage(
  message: MessageCall,
  runtime: () => Runtime,
  queries: QueryFolder,
): Promise<{ record: LogRecord; isRetried?: boolean }> {
  limitHeapGrowth();
  const started = performance.now();
  const { functionName: endpoint, requestId } = message;
  const record: LogRecord = { endpoint, requestId, dataverseRequestId: null, status: 0, ms: 0, rows: 0 };
  const explain = (thrown: unknown): AppError => explainFailure(thrown, record);
  const { rows, error, isRetried } = await deliver({
    ...message,
    connect: (options, work) => runtime().connect(options, (id) => (record.dataverseRequestId = id), work),
    storedOf: (job) => storedQueryOfJob(job, queries),
    explain,
  }).catch((thrown: unknown) => ({ rows: 0, error: explain(thrown), isRetried: true }));
  const ms = Math.round(performance.now() - started);
  return { record: { ...record, status: error?.status ?? 200, ms, rows, error: error?.code }, isRetried };
}
