/** What a recogniser adds to an error. */
export interface Advice {
  /** A sentence for the end of the message. */
  readonly cause?: string;
  readonly hint?: string;
}
