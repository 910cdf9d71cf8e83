import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { AppError } from '../errors.js';

const MAX_REPLY_MARGIN_MS = 250;
const ENDED = new Error('The call has ended.');

/** The time one call may take. When it runs out, everything waiting on it stops. */
export class Budget {
  private readonly controller = new AbortController();
  private readonly deadline: number;
  private readonly timer: NodeJS.Timeout;

  constructor(readonly totalMs: number) {
    // The 504 itself has to leave within the budget.
    const workingMs = totalMs - Math.min(MAX_REPLY_MARGIN_MS, totalMs / 10);
    this.deadline = performance.now() + workingMs;
    this.timer = setTimeout(() => this.controller.abort(this.timeout()), workingMs);
    setMaxListeners(0, this.signal);
  }

  /** Runs `work` under a new budget. Whatever it leaves running is aborted. */
  static async run<T>(totalMs: number, work: (budget: Budget) => Promise<T>): Promise<T> {
    const budget = new Budget(totalMs);
    try {
      return await new Promise<T>((resolve, reject) => {
        budget.signal.addEventListener('abort', () => reject(budget.signal.reason as Error));
        work(budget).then(resolve, reject);
      });
    } finally {
      budget.controller.abort(ENDED);
      clearTimeout(budget.timer);
    }
  }

  get signal(): AbortSignal {
    return this.controller.signal;
  }

  get used(): number {
    return 1 - (this.deadline - performance.now()) / this.totalMs;
  }

  hasRoomFor(ms: number): boolean {
    return performance.now() + ms < this.deadline;
  }

  async sleep(ms: number): Promise<void> {
    await sleep(ms, undefined, { signal: this.signal });
  }

  private timeout(): AppError {
    return new AppError('timeout', `No complete answer within ${this.totalMs / 1000} seconds.`, {
      hint: 'Try again, narrow the filter or lower pageSize. REQUEST_TIMEOUT_SECONDS sets the budget. A query or a total that is too slow for one call can run as an export.',
    });
  }
}
