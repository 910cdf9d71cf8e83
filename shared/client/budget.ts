import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { AppError } from '../errors.js';

const MAX_REPLY_MARGIN_MS = 250;
const ENDED = new Error('The call has ended.');
const TIMEOUT_HINT =
  'Try again, narrow the filter or lower pageSize. REQUEST_TIMEOUT_SECONDS sets the budget. A query or a total that is too slow for one call can run as an export.';

interface Ending {
  /** Ends the work early. */
  readonly stop?: AbortSignal;
  readonly timeoutHint?: string;
}

/** The time one call may take. When it runs out, everything waiting on it stops. */
export class Budget {
  private readonly deadline: number;
  private controller?: AbortController;
  private ending?: Error;
  /** How many things are waiting on the signal. */
  private watchers = 0;

  constructor(readonly totalMs: number) {
    // The 504 itself has to leave within the budget.
    this.deadline = performance.now() + totalMs - Math.min(MAX_REPLY_MARGIN_MS, totalMs / 10);
  }

  /** Runs `work` under a new budget. Whatever it leaves running is aborted. */
  static async run<T>(
    totalMs: number,
    work: (budget: Budget) => Promise<T>,
    { stop, timeoutHint }: Ending = {},
  ): Promise<T> {
    const budget = new Budget(totalMs);
    let timer: NodeJS.Timeout | undefined;
    try {
      return await new Promise<T>((resolve, reject) => {
        timer = setTimeout(
          () => reject((budget.ending = budget.timeout(timeoutHint))),
          budget.deadline - performance.now(),
        );
        stop?.addEventListener('abort', () => reject(ENDED));
        work(budget).then(resolve, reject);
      });
    } finally {
      clearTimeout(timer);
      budget.ending ??= ENDED;
      // Aborting is costly, and most calls leave nothing running.
      if (budget.watchers > 0) budget.controller?.abort(budget.ending);
    }
  }

  get isOver(): boolean {
    return this.ending !== undefined;
  }

  throwIfOver(): void {
    if (this.ending) throw this.ending;
  }

  /** Runs something that the budget's end has to abort. */
  async watch<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    this.throwIfOver();
    const { signal } = (this.controller ??= new AbortController());
    if (++this.watchers > 1) setMaxListeners(0, signal);
    try {
      return await work(signal);
    } finally {
      this.watchers--;
    }
  }

  get used(): number {
    return 1 - (this.deadline - performance.now()) / this.totalMs;
  }

  hasRoomFor(ms: number): boolean {
    return performance.now() + ms < this.deadline;
  }

  async sleep(ms: number): Promise<void> {
    await this.watch((signal) => sleep(ms, undefined, { signal }));
  }

  private timeout(hint = TIMEOUT_HINT): AppError {
    return new AppError('timeout', `No complete answer within ${this.totalMs / 1000} seconds.`, { hint });
  }
}
