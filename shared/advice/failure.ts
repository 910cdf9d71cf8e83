import type { Dataverse } from '../endpoint.js';
import { AppError } from '../errors.js';

/** A failure, with its cause named if the advice knows it. What that takes is loaded only now. */
export async function withAdvice(thrown: unknown, dataverse?: Dataverse): Promise<unknown> {
  if (!(thrown instanceof AppError && thrown.mistake)) return thrown;
  const { lastHint, recognise } = await import('./mistakes.js');
  const { cause, hint = thrown.hint ?? lastHint(thrown.mistake) } = (await recognise(thrown.mistake, dataverse)) ?? {};
  return new AppError(thrown.code, cause ? `${thrown.message} ${cause}` : thrown.message, { hint });
}
