import { LRUCache } from 'lru-cache';

const MAX_ENTRIES = 300;
const MAX_AGE_MS = 10 * 60_000;

export interface CacheEntry<T> {
  readonly value: Promise<T>;
  /** Orders the start of this load against `MetadataCache.tick`. */
  readonly startedAt: number;
  loadedAt?: number;
  /** While this entry loads, the one that it replaces serves the calls that have no reason to doubt it. */
  replaces?: CacheEntry<T>;
  /** The load failed because the call that began it ended, which says nothing about Dataverse. */
  isAbandoned?: boolean;
}

/** The call that makes a load, and whose end aborts it. */
export interface Loader {
  readonly isOver: boolean;
  throwIfOver(): void;
}

/** Metadata shared by an instance's calls. Concurrent loads are merged, and a failed one is forgotten. */
export class MetadataCache {
  /** Rises whenever what was cached may no longer be the schema. */
  generation = 0;
  private version?: string;
  private readonly entries = new LRUCache<string, CacheEntry<unknown>>({ max: MAX_ENTRIES, ttl: MAX_AGE_MS });
  private ticks = 0;

  tick(): number {
    return ++this.ticks;
  }

  /** The entry for `key`, loaded anew unless one was started after `notBefore`. */
  entry<T>(key: string, notBefore: number, loader: Loader, load: () => Promise<T>): CacheEntry<T> {
    const latest = this.entries.get(key) as CacheEntry<T> | undefined;
    const loaded = latest?.loadedAt === undefined ? latest?.replaces : latest;
    const usable = [loaded, latest].find((each) => each && each.startedAt > notBefore);
    if (usable) return usable;
    const entry: CacheEntry<T> = { value: load(), startedAt: this.tick(), replaces: loaded };
    this.entries.set(key, entry);
    entry.value.then(
      () => Object.assign(entry, { loadedAt: this.tick(), replaces: undefined }),
      () => {
        entry.isAbandoned = loader.isOver;
        if (this.entries.peek(key) === entry) this.entries.delete(key);
      },
    );
    return entry;
  }

  /** Takes the `globalmetadataversion` of a reply to a call that began at `callBeganAt`. Any schema change alters it. */
  observeVersion(version: string, callBeganAt: number): void {
    // The first version has nothing to be compared with, so it vouches for nothing that earlier calls loaded.
    const mayHaveChanged =
      this.version === undefined
        ? [...this.entries.values()].some((entry) => ((entry.replaces ?? entry).loadedAt ?? Infinity) < callBeganAt)
        : this.version !== version;
    if (mayHaveChanged) {
      this.entries.clear();
      this.generation++;
    }
    this.version = version;
  }
}
