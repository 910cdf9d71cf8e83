import type { Readable } from 'node:stream';
import type { FileFormat } from '../contract/inputs.js';
import type { Tables } from '../metadata/model.js';
import type { PreparedRun } from '../query/prepare.js';
import { csvWriter } from '../shape/csv.js';
import type { RowWriter } from '../shape/flat.js';
import { stringifyExactJson } from '../values/exact-json.js';
import { type Job, rowsOfJob } from './job.js';
import { draftOf, fileOf } from './jobs.js';
import { packWorkbook } from './xlsx-pack.js';
import { sheetWriter } from './xlsx-rows.js';

interface Format {
  readonly contentType: string;
  writer(job: Job, prepared: PreparedRun, tables: Tables): RowWriter | Promise<RowWriter>;
  readonly maxRows?: number;
  /** Makes the file from what the writer wrote, where the two differ. */
  readonly pack?: (draft: AsyncIterable<Buffer>, job: Job) => Readable;
}

export const FORMATS: Readonly<Record<FileFormat, Format>> = {
  csv: {
    contentType: 'text/csv; charset=utf-8',
    writer: ({ delimiter }, { query }) => csvWriter(query.shape, delimiter),
  },
  jsonl: {
    contentType: 'application/jsonl; charset=utf-8',
    writer: () => ({ header: '', write: (rows) => rows.map((row) => `${stringifyExactJson(row)}\n`).join('') }),
  },
  xlsx: {
    contentType: 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet',
    writer: async (_job, { query, clock }, tables) => sheetWriter(query.shape, tables, await clock.calendar()),
    // Packing is one step, which has to end.
    maxRows: 10_000_000,
    pack: (draft, job) => packWorkbook(draft, job.table, rowsOfJob(job)),
  },
};

/** The blob that a job's blocks are staged on. */
export const blocksOf = (id: string, { format }: Job): string => (FORMATS[format].pack ? draftOf(id) : fileOf(id));
