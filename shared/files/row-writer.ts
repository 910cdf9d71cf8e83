import type { Row } from '../shape/shaper.js';

/** Writes the lines of a file, some at a time. */
export interface RowWriter {
  write(lines: readonly Row[]): string;
  /** It is asked for after the first lines have been written, so that it can fit itself to them. */
  header(): string;
}

/** What is known of a file once all its lines have been written. */
export interface Written {
  readonly lines: number;
  readonly table: string;
  /** Only a report has one. */
  readonly title?: string;
}
