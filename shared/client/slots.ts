/** A limit on tasks at once, which costs next to nothing while it is not reached. */
export class Slots {
  private active = 0;
  private readonly queue: (() => void)[] = [];

  /** The limit may change between tasks. */
  constructor(private readonly limit: () => number) {}

  get waiting(): number {
    return this.queue.length;
  }

  async run<T>(task: () => Promise<T>): Promise<T> {
    if (this.active < this.limit() && this.queue.length === 0) this.active++;
    else await new Promise<void>((start) => this.queue.push(start));
    try {
      return await task();
    } finally {
      for (this.active--; this.queue.length > 0 && this.active < this.limit(); this.active++) this.queue.shift()?.();
    }
  }
}
