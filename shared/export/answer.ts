import type { Input } from '../contract/inputs.js';
import { ExportReply } from '../contract/replies.js';
import type { Call, Reply } from '../endpoint.js';
import { AppError, STATUS_BY_CODE } from '../errors.js';
import type { PublishedExport } from './endpoint.js';
import { type Failure, type Job, JOB_ID, rowsOfJob } from './job.js';
import { fileOf, Jobs, sharedJobs } from './jobs.js';
import { newJob } from './new-job.js';

const ASK_AGAIN_SECONDS = 5;
const FAILED_DEPENDENCY = 424;

/** Under a status that flows do not retry, since asking again would get the same. */
function failureOf({ code, message, ...details }: Failure): AppError {
  const status = STATUS_BY_CODE[code];
  return new AppError(code, message, {
    ...details,
    status: status === 429 || status >= 500 ? FAILED_DEPENDENCY : status,
  });
}

async function report(id: string, job: Job, jobs: Jobs, call: Call): Promise<Reply> {
  const { failure, bytes, warnings } = job;
  if (failure) throw failureOf(failure);
  const rows = rowsOfJob(job);
  if (bytes !== undefined) {
    const link = await jobs.storage.link(fileOf(id));
    return {
      json: { job: id, status: 'done', rows, bytes, ...link, warnings } satisfies ExportReply,
      schema: ExportReply,
    };
  }
  return {
    status: 202,
    headers: { location: call.link({ job: id }), 'retry-after': String(ASK_AGAIN_SECONDS) },
    json: { job: id, status: 'running', rows, warnings } satisfies ExportReply,
    schema: ExportReply,
  };
}

export async function answer({ job: id, ...input }: Input, call: Call, published?: PublishedExport): Promise<Reply> {
  const jobs = sharedJobs();
  if (id === undefined) {
    if (call.method !== 'POST') {
      throw new AppError('invalid_input', "The input 'job' is missing.", {
        hint: 'To start an export, POST its query.',
      });
    }
    const job = await newJob(input, call, jobs, published);
    return report(await jobs.create(job), job, jobs, call);
  }
  const [stray] = Object.keys(input);
  if (stray)
    throw new AppError('invalid_input', `The input '${stray}' cannot go with job.`, { hint: 'Send job alone.' });
  const job = JOB_ID.test(id) ? await jobs.get(id) : undefined;
  // A function's key must open no other's rows.
  if (job?.owner !== call.functionName) {
    throw new AppError('not_found', 'There is no such export.', {
      hint: 'A job opens only through the function that made it, and is removed after a day.',
    });
  }
  if (call.method !== 'DELETE') return report(id, job, jobs, call);
  await jobs.remove(id);
  return { json: { job: id, status: 'deleted', rows: 0 } satisfies ExportReply, schema: ExportReply };
}
