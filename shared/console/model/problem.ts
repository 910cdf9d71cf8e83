import { AppError } from '../../errors.js';

/** A failure, in words for the person at the page. */
export class Problem extends Error {
  constructor(
    message: string,
    readonly hint?: string,
    /** Of the app's reply, if it was the one to refuse. */
    readonly reply?: { readonly status: number; readonly code: string; readonly requestId: string },
  ) {
    super(message);
  }
}

export function asProblem(thrown: unknown): Problem {
  if (thrown instanceof Problem) return thrown;
  return thrown instanceof AppError ? new Problem(thrown.message, thrown.hint) : new Problem(String(thrown));
}
